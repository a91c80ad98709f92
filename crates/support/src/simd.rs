//! Choosing the vector instructions at run time.

use pulp::WithSimd;

/// Runs a `kernel` that names its vector instructions, with the widest vectors up to 256 bits.
#[inline(always)]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    match Vectors::of_processor() {
        Some(vectors) => vectors.run(kernel),
        None => kernel.with_simd(pulp::Scalar::new()),
    }
}

/// Those vector instructions, for a kernel that is not worth compiling without them.
#[derive(Clone, Copy)]
pub struct Vectors(
    #[cfg(target_arch = "x86_64")] pulp::x86::V3,
    #[cfg(not(target_arch = "x86_64"))] pulp::Arch,
);

impl Vectors {
    /// The processor's vector instructions, or `None` on an x86 processor without AVX2.
    #[inline(always)]
    pub fn of_processor() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return pulp::x86::V3::try_new().map(Self);
        #[cfg(not(target_arch = "x86_64"))]
        Some(Self(pulp::Arch::new()))
    }

    /// Runs a `kernel` on them.
    #[inline(always)]
    pub fn run<K: WithSimd>(self, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        return pulp::Simd::vectorize(self.0, kernel);
        #[cfg(not(target_arch = "x86_64"))]
        self.0.dispatch(kernel)
    }
}

/// Runs `kernel` compiled for those same instructions. A copy for 512 bits would lengthen the
/// build.
///
/// Only what is inlined into it gains, hence the `#[inline(always)]` on kernels and their closures.
/// The `FnOnce` bound matters: any other closure is called through a shim that is not inlined.
#[inline(always)]
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    dispatch(kernel)
}
