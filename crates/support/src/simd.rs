//! Choosing the vector instructions at run time.

/// Runs `kernel` compiled for the widest vector instructions that this processor has.
///
/// Only what is inlined into it gains, hence the `#[inline(always)]` on kernels and their closures.
/// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}
