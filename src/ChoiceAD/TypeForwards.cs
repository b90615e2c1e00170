using System.Runtime.CompilerServices;
using ChoiceAD;

// Programs that were compiled when these types stood in this assembly still look for them here.
[assembly: TypeForwardedTo(typeof(Basis))]
[assembly: TypeForwardedTo(typeof(CriterionInputs))]
[assembly: TypeForwardedTo(typeof(Distribution))]
[assembly: TypeForwardedTo(typeof(MixingInputs))]
