// A strict stand-in for CUDA. Its memory is the host's and its arithmetic the processor's, but libtorch takes it for a GPU,
// and it refuses what a GPU would: tensors from two devices in one operation.
#include <ATen/ATen.h>
#include <ATen/EmptyTensor.h>
#include <ATen/detail/CUDAHooksInterface.h>
#include <ATen/native/CPUFallback.h>
#include <c10/core/impl/DeviceGuardImplInterface.h>
#include <c10/core/impl/alloc_cpu.h>
#include <torch/library.h>

#include <cstring>

namespace {

const c10::Device Gpu(c10::kCUDA, 0);

struct HostMemory final : c10::Allocator {
    c10::DataPtr allocate(size_t bytes) override {
        void* memory = c10::alloc_cpu(bytes);
        return {memory, memory, &c10::free_cpu, Gpu};
    }

    void copy_data(void* to, const void* from, size_t bytes) const override { std::memcpy(to, from, bytes); }
} memory;

struct OneDevice final : c10::impl::DeviceGuardImplInterface {
    c10::DeviceType type() const override { return c10::kCUDA; }
    c10::Device exchangeDevice(c10::Device) const override { return Gpu; }
    c10::Device getDevice() const override { return Gpu; }
    void setDevice(c10::Device) const override {}
    void uncheckedSetDevice(c10::Device) const noexcept override {}
    c10::Stream getStream(c10::Device) const override { return c10::Stream(c10::Stream::DEFAULT, Gpu); }
    c10::Stream getDefaultStream(c10::Device device) const override { return getStream(device); }
    c10::Stream exchangeStream(c10::Stream) const override { return getStream(Gpu); }
    c10::DeviceIndex deviceCount() const noexcept override { return 1; }

    // Each operation has ended when it returns, so there is nothing to wait for.
    void record(void**, const c10::Stream&, c10::DeviceIndex, c10::EventFlag) const override {}
    void block(void*, const c10::Stream&) const override {}
    bool queryEvent(void*) const override { return true; }
    bool queryStream(const c10::Stream&) const override { return true; }
    void synchronizeStream(const c10::Stream&) const override {}
};

// The same memory, as the processor's.
at::Tensor OnHost(const at::Tensor& tensor) {
    if (!tensor.is_cuda()) return tensor;
    return at::from_blob(tensor.data_ptr(), tensor.sizes(), tensor.strides(), tensor.options().device(c10::kCPU));
}

at::Tensor Empty(c10::IntArrayRef sizes, std::optional<c10::ScalarType> type, std::optional<c10::Layout>, std::optional<c10::Device>,
                 std::optional<bool>, std::optional<c10::MemoryFormat> format) {
    return at::detail::empty_generic(sizes, &memory, c10::DispatchKeySet(c10::DispatchKey::CUDA), c10::dtype_or_default(type), format);
}

at::Tensor EmptyStrided(c10::IntArrayRef sizes, c10::IntArrayRef strides, std::optional<c10::ScalarType> type,
                        std::optional<c10::Layout>, std::optional<c10::Device>, std::optional<bool>) {
    const c10::DispatchKeySet keys(c10::DispatchKey::CUDA);
    return at::detail::empty_strided_generic(sizes, strides, &memory, keys, c10::dtype_or_default(type));
}

at::Tensor& Copy(at::Tensor& to, const at::Tensor& from, bool) {
    if (to.numel() > 0) OnHost(to).copy_(OnHost(from));
    return to;
}

const at::Tensor& Resize(const at::Tensor& tensor, c10::IntArrayRef sizes, std::optional<c10::MemoryFormat> format) {
    return at::native::resize_(tensor, sizes, format);
}

at::Tensor CopyFrom(const at::Tensor& from, const at::Tensor& to, bool) {
    at::Tensor target = to;
    return Copy(target, from, false);
}

at::Tensor CopyFromAndResize(const at::Tensor& from, const at::Tensor& to) {
    return CopyFrom(from, Resize(to, from.sizes(), std::nullopt), false);
}

void RequireDevice(const c10::OperatorHandle& operation, const c10::IValue& value) {
    if (value.isTensorList()) {
        for (const at::Tensor& each : value.toTensorVector()) RequireDevice(operation, each);
    } else if (value.isTensor()) {
        // A GPU takes a lone number from the host, and nothing larger.
        const auto& tensor = value.toTensor();
        TORCH_CHECK(!tensor.defined() || tensor.is_cuda() || tensor.dim() == 0, operation.schema().name(), " mixes the CPU and the GPU");
    }
}

void OnProcessor(const c10::OperatorHandle& operation, torch::jit::Stack* stack) {
    for (const auto& argument : torch::jit::last(stack, operation.schema().arguments().size())) RequireDevice(operation, argument);
    at::native::cpu_fallback(operation, stack, /*error_on_views=*/true);
}

}  // namespace

C10_REGISTER_GUARD_IMPL(CUDA, OneDevice);

namespace c10 {
REGISTER_ALLOCATOR(kCUDA, &memory)
}

namespace at {
struct CUDAHooks final : CUDAHooksInterface {
    explicit CUDAHooks(CUDAHooksArgs) {}
    void init() const override {}
    bool hasCUDA() const override { return true; }
    bool isAvailable() const override { return true; }
    bool isBuilt() const override { return true; }
    bool hasPrimaryContext(DeviceIndex) const override { return true; }
    int getNumGPUs() const override { return 1; }
    DeviceIndex deviceCount() const override { return 1; }
    DeviceIndex getCurrentDevice() const override { return 0; }
};
REGISTER_CUDA_HOOKS(CUDAHooks);
}  // namespace at

TORCH_LIBRARY_IMPL(aten, CUDA, table) {
    table.impl("empty.memory_format", Empty);
    table.impl("empty_strided", EmptyStrided);
    table.impl("copy_", Copy);
    table.impl("_copy_from", CopyFrom);
    table.impl("_copy_from_and_resize", CopyFromAndResize);
    table.impl("resize_", Resize);

    // A view does no arithmetic, and must share its memory.
    table.impl("as_strided", at::native::as_strided_tensorimpl);
    table.impl("view", at::native::view);
    table.impl("_reshape_alias", at::native::_reshape_alias);
    table.impl("unfold", at::native::unfold);
}

TORCH_LIBRARY_IMPL(_, CUDA, table) { table.fallback(torch::CppFunction::makeFromBoxedFunction<&OnProcessor>()); }
