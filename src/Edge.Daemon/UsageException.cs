namespace Edge.Daemon;

/// <summary>The command line or the configuration is wrong. The message is one line that names the flag or key and the remedy.</summary>
internal sealed class UsageException(string message, Exception? cause = null) : Exception(message, cause);
