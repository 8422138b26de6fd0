using System.Security.Cryptography;
using Edge.Acquisition;

namespace Edge.Daemon.Fleet.Orders;

/// <summary>An ECDSA P-256 key whose orders are obeyed.</summary>
internal sealed class PublicKey(byte[] subjectPublicKeyInfo)
{
    private const int MaxFileBytes = 1 << 16;

    /// <summary>The start of the key's SHA-256, by which orders and reports name it.</summary>
    public string Id { get; } = Convert.ToHexStringLower(SHA256.HashData(subjectPublicKeyInfo), 0, 8);

    public string Pem => PemEncoding.WriteString("PUBLIC KEY", subjectPublicKeyInfo) + "\n";

    public static PublicKey Load(string path)
    {
        using ECDsa key = ReadPem(path);
        return File.ReadAllText(path).Contains("PRIVATE KEY", StringComparison.Ordinal)
            ? throw new InputException($"{path}: this is a private key, which must stay with the operator. Give its .pub file.")
            : new PublicKey(key.ExportSubjectPublicKeyInfo());
    }

    /// <summary>Reads a public or a private key.</summary>
    public static ECDsa ReadPem(string path)
    {
        var key = ECDsa.Create();
        try
        {
            key.ImportFromPem(new FileInfo(path).Length <= MaxFileBytes ? File.ReadAllText(path) : "");
            return key.ExportParameters(includePrivateParameters: false).Curve.Oid?.Value == ECCurve.NamedCurves.nistP256.Oid.Value
                ? key
                : throw new CryptographicException();
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException or IOException or UnauthorizedAccessException)
        {
            key.Dispose();
            string cause = error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "no such file",
                IOException or UnauthorizedAccessException => "the file cannot be read",
                _ => "not one unencrypted ECDSA P-256 key in PEM form",
            };
            throw new InputException($"{path}: {cause}. 'edge fleet keygen' makes a pair of keys.", error);
        }
    }

    public bool Verifies(byte[] content, byte[] signature)
    {
        using var key = ECDsa.Create();
        key.ImportSubjectPublicKeyInfo(subjectPublicKeyInfo, out _);
        return key.VerifyData(content, signature, HashAlgorithmName.SHA256);
    }
}
