namespace StreamRouting.TestSupport;

/// <summary>Finds the checkout, and the shared material that lies beside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Fixture(string name) => Path.Combine(Root, "tests", "fixtures", name);

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    /// <summary>A file or folder of <c>../shared</c>. The test is skipped where that is missing.</summary>
    public static string Shared(string relativePath)
    {
        Assert.SkipUnless(HasShared(relativePath), $"../shared/{relativePath} is not here.");
        return SharedPath(relativePath);
    }

    public static bool HasShared(string relativePath) => Path.Exists(SharedPath(relativePath));

    private static string SharedPath(string relativePath) =>
        Path.GetFullPath(Path.Combine(Root, "..", "shared", relativePath));

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "StreamRouting.sln"))
            ? folder.FullName
            : FindRoot(
                folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.")
            );
}
