namespace Edge.Acquisition;

/// <summary>
/// Something from outside (a file, a stream, a bundle, a data set) cannot be used. The message is one line for the
/// operator: it names the thing, the cause and, where there is one, the remedy.
/// </summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
