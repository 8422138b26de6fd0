using System.CommandLine;
using Edge.Acquisition;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Published;

/// <summary>The <c>--where</c> option, which chooses records by their metadata.</summary>
internal sealed class RecordFilter
{
    private readonly Option<string[]> option = new("--where")
    {
        Description = "Use only records whose metadata have COLUMN=VALUE, or COLUMN!=VALUE. May be repeated; all must hold.",
        HelpName = "COLUMN=VALUE",
    };

    public RecordFilter(Command command)
    {
        option.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value.IndexOf('=', StringComparison.Ordinal) < 1) is { } bad)
            {
                result.AddError($"--where '{bad.Value}' must be COLUMN=VALUE or COLUMN!=VALUE.");
            }
        });
        command.Options.Add(option);
    }

    /// <summary>Notes the conditions among a run's settings, so that it is not resumed on other records.</summary>
    public Dictionary<string, string> Noted(ParseResult parsed, Dictionary<string, string> settings)
    {
        if (parsed.GetValue(option) is { Length: > 0 } conditions)
        {
            settings["where"] = string.Join(' ', conditions);
        }

        return settings;
    }

    public List<LabelledRecord> Apply(ParseResult parsed, List<LabelledRecord> records)
    {
        List<LabelledRecord> kept = records;
        foreach (string[] sides in (parsed.GetValue(option) ?? []).Select(condition => condition.Split('=', 2)))
        {
            (string column, bool wanted) = (sides[0].TrimEnd('!'), !sides[0].EndsWith('!'));
            kept = records.Count == 0 || records.Exists(record => record.Text(column) is not null)
                ? kept.FindAll(record => (record.Text(column) ?? "") == sides[1] == wanted)
                : throw new InputException($"--where: no record has a column '{column}'. There are: {string.Join(", ", records.SelectMany(record => record.Columns.Keys).Distinct())}.");
        }

        return kept;
    }
}
