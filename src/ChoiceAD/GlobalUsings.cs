global using System.Collections.Immutable;
global using System.Globalization;
global using TorchSharp;
global using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;
global using Tensor = TorchSharp.torch.Tensor;
global using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;
