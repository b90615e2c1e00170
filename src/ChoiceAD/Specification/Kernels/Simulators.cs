namespace ChoiceAD.Specification;

internal static class Simulators
{
    public static OrthantSimulator Of(Simulator simulator) =>
        simulator switch
        {
            Simulator.Frequency => OrthantSimulator.Frequency,
            Simulator.Importance => OrthantSimulator.Importance,
            Simulator.AcceptReject => OrthantSimulator.AcceptReject,
            Simulator.LogitSmoothed => OrthantSimulator.LogitSmoothed,
            Simulator.ProbitSmoothed => OrthantSimulator.ProbitSmoothed,
            Simulator.Stern => OrthantSimulator.Stern,
            Simulator.ParabolicCylinder => OrthantSimulator.ParabolicCylinder,
            Simulator.Gibbs => OrthantSimulator.Gibbs,
            _ => OrthantSimulator.Ghk,
        };
}
