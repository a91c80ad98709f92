//! Kronecker products of matrices, which are applied to an array one axis at a time.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// A matrix that is the sum of some dense blocks.
#[derive(Clone, Debug)]
pub struct Factor<T = f64> {
    size: [usize; 2],
    /// Each block with its first row and its first column.
    blocks: Vec<([usize; 2], Mat<T>)>,
}

/// The precisions in which products are taken.
pub trait Precision: Copy + Default {
    /// Sets `out` to `left`·`right`, or adds that product to it.
    fn multiply(out: MatMut<Self>, accum: Accum, left: MatRef<Self>, right: MatRef<Self>);
}

macro_rules! precisions {
    ($($real:ty),*) => {$(
        impl Precision for $real {
            #[inline(never)]
            fn multiply(out: MatMut<Self>, accum: Accum, left: MatRef<Self>, right: MatRef<Self>) {
                matmul(out, accum, left, right, 1.0, Par::Seq);
            }
        }
    )*};
}

precisions!(f32, f64);

impl<T> Factor<T> {
    /// A matrix of zeros, with these numbers of rows and of columns.
    pub fn zeros(size: [usize; 2]) -> Self {
        Self { size, blocks: vec![] }
    }

    /// Adds a block of some `size`, whose `first` entry is at this row and this column.
    pub fn add_block(
        &mut self,
        first: [usize; 2],
        size: [usize; 2],
        entry: impl Fn(usize, usize) -> T,
    ) {
        self.blocks.push((first, Mat::from_fn(size[0], size[1], entry)));
    }

    /// The numbers of rows and of columns.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }
}

impl Factor {
    /// All its entries.
    pub fn dense(&self) -> Mat<f64> {
        let mut sum = Mat::zeros(self.size[0], self.size[1]);
        for ([row, column], block) in &self.blocks {
            for (i, j) in (0..block.ncols()).flat_map(|j| (0..block.nrows()).map(move |i| (i, j))) {
                sum[(row + i, column + j)] += block[(i, j)];
            }
        }
        sum
    }
}

/// Room for the arrays between one axis and the next.
#[derive(Default)]
pub struct Kronecker<T = f64>([Vec<T>; 2]);

impl<T: Precision> Kronecker<T> {
    /// Writes the product of an `array`, whose first axis runs fastest, with one factor along each
    /// axis.
    pub fn write(&mut self, factors: &[&Factor<T>], array: &[T], out: &mut [T]) {
        self.apply(factors, array, out, Accum::Replace);
    }

    /// Adds that product.
    pub fn add(&mut self, factors: &[&Factor<T>], array: &[T], out: &mut [T]) {
        self.apply(factors, array, out, Accum::Add);
    }

    fn apply(&mut self, factors: &[&Factor<T>], array: &[T], out: &mut [T], accum: Accum) {
        let [from, to] = &mut self.0;
        let mut length = array.len();
        for (axis, factor) in factors.iter().enumerate().rev() {
            let input = if axis + 1 == factors.len() { array } else { &from[..length] };
            length = length / factor.size[1] * factor.size[0];
            if axis == 0 {
                return contract(factor, input, out, accum);
            }
            to.resize(to.len().max(length), T::default());
            contract(factor, input, &mut to[..length], Accum::Replace);
            std::mem::swap(from, to);
        }
    }
}

/// Applies a factor along the slowest axis, and makes that the fastest. So each axis is one product
/// of matrices, and after the last the axes have their first order again.
fn contract<T: Precision>(factor: &Factor<T>, array: &[T], out: &mut [T], mut accum: Accum) {
    let [rows, columns] = factor.size;
    let is_dense = matches!(&factor.blocks[..], [(_, own)] if own.shape() == (rows, columns));
    if !is_dense && accum == Accum::Replace {
        out.fill(T::default());
        accum = Accum::Add;
    }
    let rest = array.len() / columns;
    let array = MatRef::from_row_major_slice(array, columns, rest);
    for ([row, column], block) in &factor.blocks {
        let out =
            MatMut::from_column_major_slice_mut(out, rows, rest).subrows_mut(*row, block.nrows());
        T::multiply(out, accum, block.as_ref(), array.subrows(*column, block.ncols()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_by_axes_is_the_sum_over_all_entries() {
        let entry = |i: usize, j: usize| ((3 * i + 5 * j) % 7) as f64 - 2.0;
        let mut factors = [[3, 2], [5, 4], [2, 3]].map(Factor::zeros);
        factors[0].add_block([0, 0], [3, 2], entry);
        factors[1].add_block([0, 0], [3, 2], entry);
        factors[1].add_block([2, 1], [3, 3], entry);
        factors[2].add_block([0, 1], [2, 2], entry);
        let array = Vec::from_iter((0..24).map(|k| f64::from(k * k % 11)));
        let mut out = [1.0; 30];
        Kronecker::default().write(&factors.each_ref(), &array, &mut out);
        let [x, y, z] = factors.each_ref().map(Factor::dense);
        for (row, &found) in out.iter().enumerate() {
            let term = |k: usize| {
                x[(row % 3, k % 2)] * y[(row / 3 % 5, k / 2 % 4)] * z[(row / 15, k / 8)] * array[k]
            };
            assert_eq!(found, (0..24).map(term).sum::<f64>());
        }
    }
}
