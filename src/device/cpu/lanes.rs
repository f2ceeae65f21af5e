//! The vector operations that the generated twins are made of.

use std::sync::atomic::Ordering::Relaxed;

use fearless_simd::prelude::*;

use super::elementary::{exponential, logarithm};
use super::memory::{Memory, Run};
use crate::device::Ranked;

/// Declares each operation in the trait, and defines it for both precisions.
macro_rules! lanes {
    ($l:ident; $(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)? $body:block)*) => {
        /// An instruction set at one precision. Integer lanes are as wide as the real ones.
        #[allow(dead_code, reason = "a kernel may use any of these; today's do not use all")]
        pub trait Lanes: Copy {
            type Scalar;
            type Real: Copy;
            type Int: Copy;
            type Mask: Copy;
            const WIDTH: usize;
            $(fn $name(self, $($argument: $kind),*) $(-> $result)?;)*
        }
        lanes!(@for Singles, always, f32, f32s, i32s, mask32s, $l; $(fn $name($($argument: $kind),*) $(-> $result)? $body)*);
        lanes!(@for Doubles, always, f64, f64s, i64s, mask64s, $l; $(fn $name($($argument: $kind),*) $(-> $result)? $body)*);
        // Calls compile far sooner than inlined code, and serve the processors that lack AVX2.
        #[cfg(all(target_arch = "x86_64", twins = "sse2"))]
        lanes!(@for CalledSingles, never, f32, f32s, i32s, mask32s, $l; $(fn $name($($argument: $kind),*) $(-> $result)? $body)*);
        #[cfg(all(target_arch = "x86_64", twins = "sse2"))]
        lanes!(@for CalledDoubles, never, f64, f64s, i64s, mask64s, $l; $(fn $name($($argument: $kind),*) $(-> $result)? $body)*);
    };
    (@for $lanes:ident, $inline:ident, $scalar:ty, $real:ident, $int:ident, $mask:ident, $l:ident;
     $(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)? $body:block)*) => {
        #[derive(Clone, Copy)]
        pub struct $lanes<S>(pub S);

        impl<S: Simd> Lanes for $lanes<S> {
            type Scalar = $scalar;
            type Real = S::$real;
            type Int = S::$int;
            type Mask = S::$mask;
            const WIDTH: usize = <S::$real as SimdBase<S>>::LEN;
            $(#[inline($inline)]
            fn $name(self, $($argument: $kind),*) $(-> $result)? {
                let $l = self;
                let _ = $l;
                $body
            })*
        }
    };
}

lanes! { l;
    fn real(value: Self::Scalar) -> Self::Real { SimdBase::splat(l.0, value) }
    fn int(value: i32) -> Self::Int { SimdBase::splat(l.0, value as _) }
    fn mask(value: bool) -> Self::Mask { SimdMask::splat(l.0, value) }
    fn count_from(first: i32) -> Self::Int { l.int(first) + Self::Int::from_fn(l.0, #[inline(always)] |n| n as _) }
    fn mask_between(first: i32, end: i32) -> Self::Mask {
        l.int_le(l.int(first), l.count_from(0)) & l.int_lt(l.count_from(0), l.int(end))
    }
    fn any(mask: Self::Mask) -> bool { mask.any_true() }
    fn bits(mask: Self::Mask) -> u64 { mask.to_bitmask() }
    fn narrowed(values: Self::Int) -> [i32; 16] { std::array::from_fn(#[inline(always)] |n| values[n % Self::WIDTH] as _) }

    fn real_add(a: Self::Real, b: Self::Real) -> Self::Real { a + b }
    fn real_sub(a: Self::Real, b: Self::Real) -> Self::Real { a - b }
    fn real_mul(a: Self::Real, b: Self::Real) -> Self::Real { a * b }
    fn real_mul_add(a: Self::Real, b: Self::Real, c: Self::Real) -> Self::Real { a.mul_add(b, c) }
    fn real_div(a: Self::Real, b: Self::Real) -> Self::Real { a / b }
    fn real_min(a: Self::Real, b: Self::Real) -> Self::Real { a.min(b) }
    fn real_max(a: Self::Real, b: Self::Real) -> Self::Real { a.max(b) }
    fn real_neg(a: Self::Real) -> Self::Real { -a }
    fn real_abs(a: Self::Real) -> Self::Real { a.abs() }
    fn real_sqrt(a: Self::Real) -> Self::Real { a.sqrt() }
    fn real_floor(a: Self::Real) -> Self::Real { a.floor() }
    fn real_eq(a: Self::Real, b: Self::Real) -> Self::Mask { a.simd_eq(b) }
    fn real_lt(a: Self::Real, b: Self::Real) -> Self::Mask { a.simd_lt(b) }
    fn real_le(a: Self::Real, b: Self::Real) -> Self::Mask { a.simd_le(b) }
    fn real_is_finite(a: Self::Real) -> Self::Mask { a.abs().simd_le(l.real(f32::MAX as _)) }
    fn real_select(mask: Self::Mask, yes: Self::Real, no: Self::Real) -> Self::Real { mask.select(yes, no) }
    fn real_to_int(a: Self::Real) -> Self::Int { a.to_int() }
    fn real_exp(a: Self::Real) -> Self::Real { exponential!(l, a) }
    fn real_ln(a: Self::Real) -> Self::Real { logarithm!(l, a) }
    fn real_sin(a: Self::Real) -> Self::Real { l.real_map(a, a, |a, _| a.sin()) }
    fn real_cos(a: Self::Real) -> Self::Real { l.real_map(a, a, |a, _| a.cos()) }
    fn real_atan2(a: Self::Real, b: Self::Real) -> Self::Real { l.real_map(a, b, |a, b| a.atan2(b)) }
    fn real_map(a: Self::Real, b: Self::Real, function: fn(Self::Scalar, Self::Scalar) -> Self::Scalar) -> Self::Real {
        let mut result = a;
        map_lanes(result.as_mut_slice(), b.as_slice(), function);
        result
    }

    fn int_add(a: Self::Int, b: Self::Int) -> Self::Int { a + b }
    fn int_sub(a: Self::Int, b: Self::Int) -> Self::Int { a - b }
    fn int_mul(a: Self::Int, b: Self::Int) -> Self::Int { a * b }
    fn int_div(a: Self::Int, b: Self::Int) -> Self::Int {
        let mut result = a;
        map_lanes(result.as_mut_slice(), b.as_slice(), |a, b| a.checked_div(b).unwrap_or(0));
        result
    }
    fn int_rem(a: Self::Int, b: Self::Int) -> Self::Int { a - l.int_div(a, b) * b }
    fn int_min(a: Self::Int, b: Self::Int) -> Self::Int { a.min(b) }
    fn int_max(a: Self::Int, b: Self::Int) -> Self::Int { a.max(b) }
    fn int_neg(a: Self::Int) -> Self::Int { -a }
    fn int_abs(a: Self::Int) -> Self::Int { a.abs() }
    fn int_and(a: Self::Int, b: Self::Int) -> Self::Int { a & b }
    fn int_or(a: Self::Int, b: Self::Int) -> Self::Int { a | b }
    fn int_xor(a: Self::Int, b: Self::Int) -> Self::Int { a ^ b }
    fn int_shl(a: Self::Int, b: Self::Int) -> Self::Int { a << b }
    fn int_shr(a: Self::Int, b: Self::Int) -> Self::Int { a >> b }
    fn int_eq(a: Self::Int, b: Self::Int) -> Self::Mask { a.simd_eq(b) }
    fn int_lt(a: Self::Int, b: Self::Int) -> Self::Mask { a.simd_lt(b) }
    fn int_le(a: Self::Int, b: Self::Int) -> Self::Mask { a.simd_le(b) }
    fn int_select(mask: Self::Mask, yes: Self::Int, no: Self::Int) -> Self::Int { mask.select(yes, no) }
    fn int_to_real(a: Self::Int) -> Self::Real { a.to_float() }

    fn mask_and(a: Self::Mask, b: Self::Mask) -> Self::Mask { a & b }
    fn mask_or(a: Self::Mask, b: Self::Mask) -> Self::Mask { a | b }
    fn mask_not(a: Self::Mask) -> Self::Mask { !a }
    fn mask_eq(a: Self::Mask, b: Self::Mask) -> Self::Mask { !(a ^ b) }
    fn mask_select(mask: Self::Mask, yes: Self::Mask, no: Self::Mask) -> Self::Mask { (mask & yes) | (!mask & no) }

    fn real_load(run: Run<Self::Scalar>, along: i32) -> Self::Real {
        let mut values = l.real(0.0);
        run.read(along, values.as_mut_slice());
        values
    }
    fn int_load(run: Run<i32>, along: i32) -> Self::Int {
        let mut values = [0_i32; 16];
        run.read(along, &mut values[..Self::WIDTH]);
        Self::Int::from_fn(l.0, #[inline(always)] |n| values[n] as _)
    }
    fn fetch_beyond(field: Memory, indices: Self::Int, size: usize) {
        (0..4).for_each(#[inline(always)] |n| field.fetch_beyond(indices[n * Self::WIDTH / 4] as _, size));
    }
    fn real_gather(field: Memory, indices: Self::Int) -> Self::Real {
        Self::Real::from_fn(l.0, #[inline(always)] |n| field.get(indices[n] as _))
    }
    fn int_gather(field: Memory, indices: Self::Int) -> Self::Int {
        Self::Int::from_fn(l.0, #[inline(always)] |n| field.get::<i32>(indices[n] as _) as _)
    }
    fn atomic_gather(field: Memory, indices: Self::Int) -> Self::Int {
        Self::Int::from_fn(l.0, #[inline(always)] |n| field.atomic(indices[n] as _).load(Relaxed) as _)
    }
    fn real_store(run: Run<Self::Scalar>, along: i32, values: Self::Real, active: Self::Mask) {
        if active.all_true() {
            run.write(along, values.as_slice());
        } else {
            let spilled = values;
            store_some(run, along, spilled.as_slice(), active.to_bitmask());
        }
    }
    fn int_store(run: Run<i32>, along: i32, values: Self::Int, active: Self::Mask) {
        if active.all_true() {
            run.write(along, &l.narrowed(values)[..Self::WIDTH]);
        } else {
            store_some(run, along, &l.narrowed(values), active.to_bitmask());
        }
    }
    fn real_scatter(field: Memory, indices: Self::Int, values: Self::Real, active: Self::Mask) {
        set_bits(active.to_bitmask()).for_each(|n| field.set(indices[n] as _, values[n]));
    }
    fn int_scatter(field: Memory, indices: Self::Int, values: Self::Int, active: Self::Mask) {
        set_bits(active.to_bitmask()).for_each(|n| field.set::<i32>(indices[n] as _, values[n] as _));
    }
    fn for_each(indices: Self::Int, values: Self::Int, active: Self::Mask, action: &dyn Fn(i32, i32)) {
        set_bits(active.to_bitmask()).for_each(|n| action(indices[n] as _, values[n] as _));
    }

    fn unranked() -> (Self::Real, Self::Int) { (l.real(Ranked::UNRANKED.value as _), l.int(Ranked::UNRANKED.tag)) }
    fn deposit_sum(values: Self::Real, partial: &mut Ranked) {
        partial.value += values.as_slice().iter().map(|&value| value as _).fold(0.0, |sum, value: f64| sum + value);
    }
    fn deposit_least(values: Self::Real, tags: Self::Int, partial: &mut Ranked) {
        for n in 0..Self::WIDTH {
            *partial = partial.lesser(Ranked { value: values[n] as _, tag: tags[n] as _ });
        }
    }
}

#[inline(always)]
pub(super) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

#[inline(never)]
fn map_lanes<T: Copy>(values: &mut [T], others: &[T], function: fn(T, T) -> T) {
    values.iter_mut().zip(others).for_each(|(value, &other)| *value = function(*value, other));
}

#[cold]
#[inline(never)]
fn store_some<T: bytemuck::Pod>(run: Run<T>, along: i32, values: &[T], active: u64) {
    set_bits(active).for_each(|n| run.write(along + n as i32, &values[n..=n]));
}

/// The twin of the shaders' `leading_bits`.
pub trait LeadingBits {
    fn leading_bits(self) -> Self;
}

impl LeadingBits for f32 {
    fn leading_bits(self) -> Self {
        Self::from_bits(self.to_bits() & 0xffff_ff00)
    }
}

impl LeadingBits for f64 {
    fn leading_bits(self) -> Self {
        (self as f32).leading_bits().into()
    }
}
