// Polls the daemon: often for the alarm and the waveforms, and less often for the rest.
import { $, clock, duration, element, fill, write } from "./format.js";
import { showBanner, showEvents, showHealth, showStations } from "./panels.js";
import { Plot } from "./plot.js";

const LIVE_MS = 250, OVERVIEW_MS = 2000, PATIENCE_MS = 8000;

const plot = new Plot($("plot"));
const state = { offline: false, live: null, status: null, list: null, station: null, sensor: "" };

/** The station in the address, which makes a view that can be bookmarked. */
const pinned = () => new URLSearchParams(location.search).get("station");

async function get(path, parameters = {}) {
  const response = await fetch(`api/${path}?${new URLSearchParams(parameters)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.json();
}

function select(station) {
  if (station === state.station) return;
  Object.assign(state, { station, sensor: "" });
  write($("station"), station ?? "Waveforms");
  write($("freshness"), "");
  plot.clear();
  if (state.list) showStations(state.list, station);
}

function showTrace({ trace, events, origin, time }) {
  $("origin").hidden = !trace || origin === "live";
  $("sensor").hidden = !(trace?.sensors.length > 1);
  if (!trace) return plot.clear();

  plot.update(trace, events);
  write($("origin"), origin);
  write($("freshness"), origin === "live" && time - plot.endS > 10 ? `Newest data are ${duration(time - plot.endS)} old` : "Last 60 s, UTC");
  fill($("sensor"), trace.sensors.map(code => element("option", {}, code)));
  if (document.activeElement !== $("sensor")) $("sensor").value = trace.sensor;
}

async function refreshLive() {
  const { station, sensor } = state, calm = !state.live?.alarm;
  try {
    state.live = await get("live", { station: station ?? "", sensor, after: plot.after });
    state.offline = false;
  } catch {
    state.offline = true;
  }

  showBanner(state);
  if (state.offline) return;
  write($("clock"), `${clock(state.live.time)} UTC`);
  if (station === state.station && sensor === state.sensor) showTrace(state.live);
  if (calm && state.live.alarm && !pinned()) select(state.live.alarm.event.station);
}

async function refreshOverview() {
  const find = $("find").value.trim();
  const [status, list, events] = await Promise.all([get("status", { station: state.station ?? "" }), get("stations", { find }), get("events")]);
  if (find !== $("find").value.trim()) return;

  Object.assign(state, { status, list });
  if (state.station === null) select(list.stations.find(row => row.state !== "silent")?.station ?? status.station);
  showHealth(status);
  showStations(list, state.station);
  showEvents(events);
  showBanner(state);
}

// A failure is shown by refreshLive, and the next round tries again.
const attempt = refresh => refresh().catch(error => console.debug(error));

async function repeat(refresh, intervalMs) {
  for (;;) {
    await attempt(refresh);
    await new Promise(resolve => setTimeout(resolve, intervalMs));
  }
}

$("stations").addEventListener("click", click => {
  const station = click.target.closest("button")?.dataset.station;
  if (station === undefined) return;
  history.replaceState(null, "", `?${new URLSearchParams({ station })}`);
  select(station);
  attempt(refreshOverview);
  $("waveforms").scrollIntoView({ block: "nearest", behavior: "smooth" });
});
$("find").addEventListener("input", () => attempt(refreshOverview));
$("sensor").addEventListener("change", () => {
  state.sensor = $("sensor").value;
  plot.clear();
});

select(pinned());
repeat(refreshOverview, OVERVIEW_MS);
repeat(refreshLive, LIVE_MS);
