using System.Runtime.InteropServices;
using System.Text.Json;
using Edge.Acquisition;

namespace Edge.Daemon.Fleet.Orders;

/// <summary>An order as it travels. The signature covers the order's JSON byte for byte, so nothing needs a canonical form.</summary>
internal sealed record Envelope(int Format, JsonElement Order, string? Key = null, byte[]? Signature = null)
{
    public static byte[] SignedBytes(JsonElement order) => [.. "edge fleet order\n"u8, .. JsonMarshal.GetRawUtf8Value(order)];
}

/// <summary>An order with the bytes that prove it.</summary>
internal sealed record SignedOrder(Order Order, byte[] Payload, string KeyId)
{
    public const int MaxBytes = 1 << 19;

    /// <summary>Checks the signature, and only then reads the order.</summary>
    /// <exception cref="InputException">The order must not be obeyed.</exception>
    public static SignedOrder Verify(byte[] payload, IEnumerable<PublicKey> trusted)
    {
        Envelope envelope = Open(payload);
        PublicKey key = trusted.FirstOrDefault(key => key.Id == envelope.Key)
            ?? throw new InputException($"the order is signed by an unknown key ({envelope.Key}).");
        return key.Verifies(Envelope.SignedBytes(envelope.Order), envelope.Signature!)
            ? Read(envelope, payload)
            : throw new InputException("the order's signature does not match: it was changed after it was signed.");
    }

    /// <summary>Reads an order that is only to be passed on to those who will verify it.</summary>
    public static SignedOrder Unverified(byte[] payload) => Read(Open(payload), payload);

    private static Envelope Open(byte[] payload)
    {
        if (payload.Length > MaxBytes)
        {
            throw new InputException($"the order is too large: {payload.Length} bytes, and the limit is {MaxBytes}.");
        }

        try
        {
            Envelope envelope = FleetJson.Read<Envelope>(payload, "the order");
            return envelope.Signature is { Length: > 0 } && Target.IsName(envelope.Key) ? envelope : throw new InputException("the order is not signed.");
        }
        catch (InputException error) when (error.InnerException is JsonException)
        {
            throw new InputException("the order is not signed, or is malformed.", error);
        }
    }

    private static SignedOrder Read(Envelope envelope, byte[] payload)
    {
        Order order = FleetJson.Read<Order>(JsonMarshal.GetRawUtf8Value(envelope.Order).ToArray(), "the order");
        return order.Problem() is { } problem ? throw new InputException($"the order is invalid: {problem}.") : new SignedOrder(order, payload, envelope.Key!);
    }
}
