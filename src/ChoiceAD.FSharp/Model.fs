namespace ChoiceAD.FSharp

open TorchSharp
open ChoiceAD

/// The steps of a model as a pipeline. A method with its optional arguments joins one as _.Method(...).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Model =

    /// A model of data with one row for each alternative.
    let longLayout (situation: string) (alternative: string) (choice: string) =
        Model.LongLayout(situation, alternative, choice)

    /// A model of data with one row for each situation.
    let wideLayout (choice: string) (alternatives: string seq) = Model.WideLayout(choice, alternatives)

    /// Names the column of person ids, which makes the data a panel.
    let person (column: string) (model: Model) = model.Person column

    /// Defines a derived variable.
    let variable (name: string) (expression: string) (model: Model) = model.Variable(name, expression)

    /// Adds variables with one coefficient each.
    let generic (variables: string seq) (model: Model) = model.Generic variables

    /// Adds variables with a coefficient for each alternative but the base.
    let specific (variables: string seq) (model: Model) = model.Specific variables

    /// Adds a constant for each alternative but the base.
    let constants (model: Model) = model.Constants()

    /// Adds an expression to every utility.
    let term (expression: string) (model: Model) = model.Term expression

    /// Declares a parameter for use in expressions, with its start.
    let parameter (name: string) (start: float) (model: Model) = model.Parameter(name, start)

    /// Holds a parameter at a value.
    let fix (name: string) (value: float) (model: Model) = model.Fix(name, value)

    /// Makes a coefficient random.
    let random (name: string) (distribution: Distribution) (model: Model) = model.Random(name, distribution)

    /// Makes several coefficients random through one function, which gives a value for each.
    let jointly (names: string seq) (values: Inputs -> Real list) (model: Model) =
        model.RandomJointly(names, fun inputs -> values (Inputs inputs) |> Seq.map _.Tensor)

    /// Correlates random coefficients.
    let correlated (names: string seq) (model: Model) = model.Correlated names

    /// Splits people into latent classes.
    let classes (count: int) (model: Model) = model.Classes count

    /// Puts alternatives in a nest.
    let nest (name: string) (members: string seq) (model: Model) = model.Nest(name, members)

    /// Subtracts the regret on these attributes from each utility.
    let regret (form: RegretForm) (attributes: string seq) (model: Model) = model.Regret(form, attributes)

    /// Takes the responses as quantities, and fits an MDCEV model.
    let mdcev (options: MdcevOptions) (model: Model) = model.Mdcev options

    /// Adds questions that measure latent variables.
    let indicators (name: string) (group: IndicatorGroup) (model: Model) = model.Indicators(name, group)

    /// Sets how the model is estimated.
    let estimate (settings: EstimationSettings) (model: Model) = model.Estimate settings

    /// Estimates the model.
    let fit (data: Table) (model: Model) = model.Fit data

    /// A model of long data whose alternatives have no names.
    let unlabelledLayout (situation: string) (choice: string) =
        Model.UnlabelledLayout(situation, choice)

    /// A model of an outcome that is 0 or 1.
    let binary (outcome: string) (link: Link) = Model.Binary(outcome, link)

    /// A model of an ordered outcome.
    let ordered (outcome: string) (link: Link) = Model.Ordered(outcome, link)

    /// A model of an experiment that has no data yet.
    let ofExperiment (experiment: Experiment) = Model.OfExperiment(experiment)

    /// Reads a model file.
    let read (path: string) = Model.Read(path)

    /// Reads the text of a model file.
    let parse (toml: string) = Model.Parse(toml)

    /// Names an alternative, and gives its code in the column of choices.
    let alternative (name: string) (code: string) (model: Model) = model.Alternative(name, code)

    /// Lists the alternatives.
    let alternatives (names: string seq) (model: Model) = model.Alternatives(names)

    /// Names the column of situations.
    let situation (column: string) (model: Model) = model.Situation(column)

    /// Says which alternatives are on offer.
    let available (expression: string) (model: Model) = model.Available(expression)

    /// Says when one alternative is on offer.
    let availableFor (alternative: string) (expression: string) (model: Model) =
        model.Available(alternative, expression)

    /// Keeps only the rows that meet a condition.
    let keep (expression: string) (model: Model) = model.Keep(expression)

    /// Leaves out situations with missing values.
    let dropMissing (model: Model) = model.DropMissing()

    /// Declares codes for a missing value.
    let missingCodes (codes: string seq) (model: Model) = model.MissingCodes(codes)

    /// Declares such codes for one column.
    let missingCodesIn (column: string) (codes: string seq) (model: Model) = model.MissingCodesIn(column, codes)

    /// Counts each person this many times.
    let frequency (expression: string) (model: Model) = model.Frequency(expression)

    /// Gives each person a sampling weight.
    let weight (expression: string) (model: Model) = model.Weight(expression)

    /// Gives each situation a weight.
    let taskWeight (expression: string) (model: Model) = model.TaskWeight(expression)

    /// Clusters the robust errors.
    let cluster (column: string) (model: Model) = model.Cluster(column)

    /// Takes the responses as ranks.
    let ranked (model: Model) = model.Ranked()

    /// Names the column of worst choices.
    let worst (column: string) (model: Model) = model.Worst(column)

    /// Takes the responses as counts.
    let counts (model: Model) = model.Counts()

    /// Takes the responses as shares.
    let shares (model: Model) = model.Shares()

    /// Gives one alternative's count, share or quantity.
    let amount (alternative: string) (expression: string) (model: Model) = model.Amount(alternative, expression)

    /// Gives the number of trials behind a binary count.
    let trials (expression: string) (model: Model) = model.Trials(expression)

    /// Names the column that says when each situation took place.
    let period (column: string) (model: Model) = model.Period(column)

    /// Stacks an export's tasks.
    let tasksSideBySide (patterns: string seq) (model: Model) = model.TasksSideBySide(patterns)

    /// Joins a design to the answers.
    let joinDesign (design: Table) (keys: string seq) (model: Model) = model.JoinDesign(design, keys)

    /// Names the answer for a None that has no row in the design.
    let noneAnswer (answer: string) (model: Model) = model.NoneAnswer(answer)

    /// Names the question of dual response, and its answer for no.
    let dualResponse (column: string) (no: string) (model: Model) = model.DualResponse(column, no)

    /// Takes these columns as categories.
    let categorical (columns: string seq) (model: Model) = model.Categorical(columns)

    /// Gives these categories effects coding.
    let effectsCoded (columns: string seq) (model: Model) = model.EffectsCoded(columns)

    /// Keeps utility from falling along these categories' levels.
    let increasing (columns: string seq) (model: Model) = model.Increasing(columns)

    /// Keeps utility from rising along these categories' levels.
    let decreasing (columns: string seq) (model: Model) = model.Decreasing(columns)

    /// Defines a derived variable for one alternative.
    let variableFor (name: string) (alternative: string) (expression: string) (model: Model) =
        model.Variable(name, alternative, expression)

    /// Adds attributes with a coefficient for every alternative.
    let slopeForEach (attributes: string seq) (model: Model) = model.SlopeForEach(attributes)

    /// Names the base alternative.
    let baseAlternative (alternative: string) (model: Model) = model.Base(alternative)

    /// Gives each level of these categories its own scale of utility.
    let scaleBy (columns: string seq) (model: Model) = model.ScaleBy(columns)

    /// Adds an expression to one alternative's utility.
    let termFor (alternative: string) (expression: string) (model: Model) = model.Term(alternative, expression)

    /// Declares or adjusts a parameter, with its start and its bounds.
    let bounded (name: string) (start: float) (lower: float) (upper: float) (model: Model) =
        model.Parameter(name, start, lower, upper)

    /// Makes several coefficients random through one function of the inputs of each.
    let together (names: string seq) (values: Inputs list -> Real list) (model: Model) =
        model.RandomTogether(names, fun inputs -> values [ for each in inputs -> Inputs each ] |> Seq.map _.Tensor)

    /// Gives a group of coefficients a joint distribution.
    let joint (name: string) (coefficients: string seq) (joint: Joint) (model: Model) =
        model.Joint(name, coefficients, joint)

    /// Adds a normal factor on which these coefficients load.
    let factor (name: string) (coefficients: string seq) (model: Model) = model.Factor(name, coefficients)

    /// Adds a normal error times an expression.
    let errorComponent (name: string) (expression: string) (model: Model) = model.ErrorComponent(name, expression)

    /// Adds covariates to the membership of classes.
    let membership (covariates: string seq) (model: Model) = model.Membership(covariates)

    /// Names parameters that all classes share.
    let shared (parameters: string seq) (model: Model) = model.Shared(parameters)

    /// Names each class's kernel.
    let classKernels (kernels: string seq) (model: Model) = model.ClassKernels(kernels)

    /// Gives a nest's parameter as an expression.
    let nestLambda (nest: string) (expression: string) (model: Model) = model.NestLambda(nest, expression)

    /// Gives a member's share in a nest that overlaps another.
    let nestShare (nest: string) (name: string) (expression: string) (model: Model) =
        model.NestShare(nest, name, expression)

    /// Uses the GEV model of a generating function.
    let gev (expression: string) (model: Model) = model.Gev(expression)

    /// Uses the GEV model of a generating function in code.
    let customGev (generate: GevInputs -> torch.Tensor) (model: Model) =
        model.CustomGev(fun inputs -> generate inputs)

    /// Uses a probit kernel.
    let probit (covariance: ProbitCovariance) (model: Model) = model.Probit(covariance)

    /// Gives one entry of a probit's covariance.
    let errorCovariance (first: string) (second: string) (expression: string) (model: Model) =
        model.ErrorCovariance(first, second, expression)

    /// Correlates a binary probit's errors over time.
    let correlatedErrors (errors: PanelErrors) (model: Model) = model.CorrelatedErrors(errors)

    /// Changes the link of a binary or ordered model.
    let withLink (link: Link) (model: Model) = model.WithLink(link)

    /// Uses your own kernel.
    let withKernel (kernel: IKernel) (model: Model) = model.WithKernel(kernel)

    /// Adds your own outcome.
    let withOutcome (outcome: IOutcome) (model: Model) = model.WithOutcome(outcome)

    /// Adds your own specification test.
    let withTest (test: ISpecificationTest) (model: Model) = model.WithTest(test)

    /// Uses your own estimator.
    let withEstimator (estimator: IEstimator) (model: Model) =
        model.Estimate(model.Settings.WithEstimator estimator)

    /// Uses your own integration rule.
    let withIntegrator (integrator: IIntegrator) (model: Model) =
        model.Estimate(model.Settings.WithIntegrator integrator)

    /// Gives a parameter a prior.
    let prior (parameter: string) (prior: Prior) (model: Model) = model.Prior(parameter, prior)

    /// Gives the covariance of tastes a prior.
    let priorOnCovariance (prior: CovariancePrior) (model: Model) = model.PriorOnCovariance(prior)

    /// Describes the experiment to design.
    let experiment (experiment: Experiment) (model: Model) = model.Experiment(experiment)

    /// Uses your own uniform draws.
    let draws (uniforms: Table) (model: Model) = model.Draws(uniforms)

    /// Starts from an earlier fit.
    let startFrom (result: FitResult) (model: Model) = model.StartFrom(result)

    /// Lets a search leave these variables out.
    let tryInOrOut (variables: string seq) (model: Model) = model.TryInOrOut(variables)

    /// Lets a search choose the form of a variable.
    let tryTransforms (variable: string) (expressions: string seq) (model: Model) =
        model.TryTransforms(variable, expressions)

    /// Lets a search choose among terms.
    let tryTerms (name: string) (expressions: string seq) (model: Model) = model.TryTerms(name, expressions)

    /// Lets a search choose a distribution.
    let tryDistributions (coefficient: string) (distributions: Distribution seq) (model: Model) =
        model.TryDistributions(coefficient, distributions)

    /// Estimates the model with these threads, device and checkpoint.
    let fitWith (data: Table) (options: RunOptions) (model: Model) = model.Fit(data, options)

    /// Estimates the model with its people divided among ranks.
    let fitDivided (dataFile: string) (options: RunOptions) (model: Model) = model.FitDivided(dataFile, options)

    /// The criteria on these data, as functions of the parameters.
    let criteria (data: Table) (model: Model) = model.Criteria(data)

    /// The log-likelihood and its derivatives as plain arrays.
    let differentiate (data: Table) (model: Model) = model.Differentiate(data)

    /// The data with choices drawn at these parameter values.
    let simulate (data: Table) (parameters: (string * float) seq) (seed: int) (model: Model) =
        model.Simulate(data, readOnlyDict parameters, seed)

    /// Simulates and fits many samples.
    let trial (data: Table) (options: TrialOptions) (model: Model) = model.Trial(data, options)

    /// Fits the combinations of the model's options.
    let search (data: Table) (model: Model) = model.Search(data)

    /// Fits each number of latent classes.
    let searchClasses (data: Table) (most: int) (model: Model) = model.SearchClasses(data, most)

    /// Ranks distributions for a coefficient.
    let compareShapes (data: Table) (coefficient: string) (options: ShapeOptions) (model: Model) =
        model.CompareShapes(data, coefficient, options)

    /// Ranks joint distributions for a group.
    let compareJoints (data: Table) (coefficients: string seq) (options: ShapeOptions) (model: Model) =
        model.CompareJoints(data, coefficients, options)

    /// Tests whether samples can be pooled.
    let testPooling (data: Table) (by: string) (model: Model) = model.TestPooling(data, by)

    /// Finds a design for the experiment.
    let findDesign (options: DesignOptions) (model: Model) = model.FindDesign(options)

    /// Judges a given design.
    let judgeDesign (tasks: Table) (model: Model) = model.JudgeDesign(tasks)

    /// Gives so many people a design's tasks.
    let survey (tasks: Table) (people: int) (model: Model) = model.Survey(tasks, people)
