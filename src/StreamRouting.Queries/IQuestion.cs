namespace StreamRouting.Queries;

/// <summary>
/// A question in the user's own words, whether they came from the command line, HTTP or OSRM's dialect. Its parameters
/// are its properties, named in snake case or as a <see cref="ParameterAttribute"/> says.
/// </summary>
internal interface IQuestion<TAnswer>
{
    /// <summary>Checks the question and answers it. A faulty one throws <see cref="Core.BadInputException"/>.</summary>
    Task<TAnswer> AnswerAsync(QueryContext context, CancellationToken cancellation);
}

/// <summary>The name of a parameter that may be repeated, which is in the singular.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class ParameterAttribute(string name) : Attribute
{
    public string Name => name;
}
