//! Choosing the vector instructions at run time.

use pulp::WithSimd;

/// Runs a `kernel` that names its vector instructions, with the widest vectors up to 256 bits.
#[inline(always)]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    return match pulp::x86::V3::try_new() {
        Some(simd) => pulp::Simd::vectorize(simd, kernel),
        None => kernel.with_simd(pulp::Scalar::new()),
    };
    #[cfg(not(target_arch = "x86_64"))]
    pulp::Arch::new().dispatch(kernel)
}

/// Runs `kernel` compiled for those same instructions. A copy for 512 bits would lengthen the build.
///
/// Only what is inlined into it gains, hence the `#[inline(always)]` on kernels and their closures.
/// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    dispatch(kernel)
}
