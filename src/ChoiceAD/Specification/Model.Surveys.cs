using ChoiceAD.Data;

namespace ChoiceAD;

// The forms in which survey programs export their data.
public sealed partial record Model
{
    /// <summary>
    /// Says that each row is a person, with their tasks side by side. In a pattern such as "*_t{task}", {task} is the
    /// task's number and * is the name that the stacked column gets; "answer = Q{task}" names it outright. The stacked
    /// data gain the columns <c>task</c> and <c>respondent</c>, which are the situation and the person unless others
    /// are named.
    /// </summary>
    public Model TasksSideBySide(params IEnumerable<string> patterns) =>
        With(
            Layout with
            {
                Tasks = Layout.Tasks.AddRange(At(patterns, "tasks")),
                Situation = Layout.Situation ?? At(TaskStacker.Task, "tasks"),
                Person = Layout.Person ?? At(TaskStacker.Respondent, "tasks"),
            }
        );

    /// <summary>
    /// Joins each answer with the rows of a design that have the same keys, such as "version" and "task". Write "block
    /// = Version" where the two tables name a key differently.
    /// </summary>
    public Model JoinDesign(Table design, params IEnumerable<string> keys) =>
        WithDesign(design.Path, keys, () => design);

    /// <summary>
    /// Adds to each task of the design a None, which is chosen where the answer is this one. Its attributes are blank,
    /// and the new column <c>none</c> is 1 on its rows.
    /// </summary>
    public Model NoneAnswer(string answer) => With(Layout with { None = new(At(answer, "none"), null) });

    /// <summary>
    /// The same for a None that is asked as a second question: would you take what you chose? Each task becomes a
    /// ranking, in which None comes first for those who would not.
    /// </summary>
    /// <param name="column">The answers to the second question.</param>
    /// <param name="no">The one that means no.</param>
    public Model DualResponse(string column, string no) =>
        With(Layout with { None = new(At(no, "none"), At(column, "dual_response")), Ranked = true });

    internal Model JoinDesignFile(string path, IEnumerable<string> keys) =>
        WithDesign(path, keys, () =>
            path.Length > 0
                ? Table.Read(path)
                : throw new ModelException(
                    "design",
                    "it was given in code, which a file cannot hold",
                    "Load the result in that program: FitResult.Load(path, model => model.JoinDesign(yourTable, keys))."
                )
        );

    private Model WithDesign(string path, IEnumerable<string> keys, Func<Table> read) =>
        At(keys, "join") is { IsEmpty: false } listed
            ? With(Layout with { Design = new(path, listed, new(read)) })
            : throw new ModelException(
                At("join", "join").Place,
                "no column joins the design to the answers",
                "List them, as in join = [\"version\", \"task\"]."
            );
}
