using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;

namespace Edge.Daemon.Tests.Mqtt;

/// <summary>A certificate authority with a broker's and a client's certificate, as PEM files in a folder.</summary>
internal sealed class PrivateAuthority : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly X509Certificate2 authority;

    public PrivateAuthority(string brokerAddress = Mosquitto.Host)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN=Test authority {Guid.NewGuid():N}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        authority = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
        File.WriteAllText(CaFile, authority.ExportCertificatePem());
        Issue("broker", brokerAddress);
        Issue("client", brokerAddress);
    }

    public string CaFile => folder["ca.pem"];

    /// <summary>Makes Mosquitto's listener speak TLS and demand a client certificate.</summary>
    public string[] BrokerLines => [$"cafile {CaFile}", $"certfile {folder["broker.pem"]}", $"keyfile {folder["broker.key"]}", "require_certificate true"];

    public string ClientKeys => $"certificate_file = '{folder["client.pem"]}'\nkey_file = '{folder["client.key"]}'";

    public void Configure(MqttClientOptionsBuilder client) => client.WithTlsOptions(tls => tls
        .UseTls().WithTrustChain([authority]).WithRevocationMode(X509RevocationMode.NoCheck)
        .WithClientCertificates([X509Certificate2.CreateFromPemFile(folder["client.pem"], folder["client.key"])]));

    public void Dispose()
    {
        authority.Dispose();
        folder.Dispose();
    }

    private void Issue(string name, string address)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        if (IPAddress.TryParse(address, out IPAddress ip))
            names.AddIpAddress(ip);
        else
            names.AddDnsName(address);

        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 issued = request.Create(authority, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), Guid.NewGuid().ToByteArray());
        File.WriteAllText(folder[$"{name}.pem"], issued.ExportCertificatePem());
        File.WriteAllText(folder[$"{name}.key"], key.ExportPkcs8PrivateKeyPem());
    }
}
