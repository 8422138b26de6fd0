using CsCheck;
using Edge.Acquisition;
using Edge.Daemon.Fleet.Transfer;

namespace Edge.Daemon.Tests.Fleet.Transfer;

public sealed class BundleArchiveTests
{
    private const long Limit = 1 << 20;

    [Theory]
    [InlineData("../escape")]
    [InlineData("..")]
    [InlineData("/escape")]
    [InlineData("inner/file")]
    [InlineData(@"..\escape")]
    [InlineData("C:escape")]
    public void A_name_that_is_not_plain_is_refused_before_anything_is_written(string name)
    {
        using var folder = new TempFolder();
        string inner = Directory.CreateDirectory(folder["inner"]).FullName;

        var error = Assert.Throws<InputException>(() => BundleArchive.Unpack(BundleArchive.Pack([("good", [1]), (name, [2])]), inner, Limit));

        Assert.Contains("no path outside the folder", error.Message);
        Assert.Empty(Directory.GetFiles(folder.Path, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public void Too_many_files_too_many_bytes_and_one_name_twice_are_refused()
    {
        Assert.Contains("33 files", Refusal(Enumerable.Range(0, 33).Select(i => ($"f{i}", new byte[1]))));
        Assert.Contains("too large", Refusal([("a", new byte[Limit / 2]), ("b", new byte[Limit / 2 + 1])]));
        Assert.Contains("twice", Refusal([("a", [1]), ("A", [2])]));
    }

    [Fact]
    public void A_damaged_archive_is_refused_or_read_within_the_limit()
    {
        byte[] archive = BundleArchive.Pack([("a", new byte[5000]), ("b", [1, 2, 3])]);
        Gen.Select(Gen.Int[0, archive.Length - 1], Gen.Byte).Array[1, 4].Sample(
            changes =>
            {
                byte[] damaged = [.. archive];
                Array.ForEach(changes, change => damaged[change.Item1] = change.Item2);
                Exception error = Record.Exception(() => Assert.InRange(BundleArchive.Read(damaged, Limit).Sum(file => file.Value.Length), 0, Limit));
                Assert.True(error is null or InputException, $"{error}");
            },
            seed: "0N0XIzNsQ0O2", iter: 2000, threads: 1);
    }

    [Fact]
    public void The_same_bundle_always_packs_to_the_same_bytes() =>
        Assert.Equal(PackedBundle.Of(Bundles.Factory).Archive, PackedBundle.Of(Bundles.Factory).Archive);

    private static string Refusal(IEnumerable<(string, byte[])> files) =>
        Assert.Throws<InputException>(() => BundleArchive.Read(BundleArchive.Pack(files), Limit)).Message;
}
