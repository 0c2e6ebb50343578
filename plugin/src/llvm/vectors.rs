//! Building operations on vectors of a fixed number of lanes.

use inkwell::values::{BasicValueEnum, IntValue, VectorValue};

use super::builder::built;
use super::{Editor, Type, Value};

fn as_vector(value: Value) -> VectorValue<'static> {
    value.require(value.ty().is_vector() && !value.ty().is_scalable(), "a vector of fixed length");
    value.as_basic().into_vector_value()
}

/// A mask has a bit for each lane of the vector type.
fn check_mask(vector: Type, mask: Value) {
    vector.require(vector.is_vector() && !vector.is_scalable(), "a vector of fixed length");
    mask.require(mask.ty() == vector.with_bits(1).vector(vector.lanes()), "a mask with a bit for each lane");
}

impl Editor {
    fn lane_of(&self, vector: Value, lane: u32) -> IntValue<'static> {
        vector.require(lane < vector.ty().lanes(), "a vector with that lane");
        self.function().context().i64_type().const_int(lane.into(), false)
    }

    pub fn extract_element(&self, vector: Value, lane: u32) -> Value {
        built(self.builder.build_extract_element(as_vector(vector), self.lane_of(vector, lane), ""))
    }

    /// The vector may be scalable.
    pub fn first_lane(&self, vector: Value) -> Value {
        let first = self.lane_of(vector, 0);
        match vector.as_basic() {
            BasicValueEnum::ScalableVectorValue(vector) => built(self.builder.build_extract_element(vector, first, "")),
            _ => self.extract_element(vector, 0),
        }
    }

    pub fn any_lane(&self, truths: Value) -> Value {
        truths.require(truths.ty().is_vector(), "a vector");
        self.call_overloaded("llvm.vector.reduce.or", &[truths.ty()], &[truths])
    }

    /// The vector with one lane replaced.
    pub fn insert_element(&self, vector: Value, element: Value, lane: u32) -> Value {
        element.require(element.ty() == vector.ty().scalar(), "an element of the vector's type");
        built(self.builder.build_insert_element(as_vector(vector), element.as_basic(), self.lane_of(vector, lane), ""))
    }

    /// A lane for each entry of `mask`, which counts through the lanes of `a` and then of `b`. None gives poison.
    pub fn shuffle(&self, a: Value, b: Value, mask: &[Option<u32>]) -> Value {
        b.require(a.ty() == b.ty(), "two vectors of one type");
        a.require(mask.iter().flatten().all(|lane| lane / 2 < a.ty().lanes()), "vectors with those lanes");
        let (function, index) = (self.function(), a.ty().with_bits(32));
        let entry =
            |lane: &Option<u32>| lane.map_or(function.poison(index), |lane| function.integer(index, lane.into()));
        let mask = function.constant_vector(&mask.iter().map(entry).collect::<Vec<_>>());
        built(self.builder.build_shuffle_vector(as_vector(a), as_vector(b), as_vector(mask), ""))
    }

    /// The vector that has a scalar in every lane.
    pub fn splat(&self, scalar: Value, lanes: u32) -> Value {
        let poison = self.function().poison(scalar.ty().vector(lanes));
        self.shuffle(self.insert_element(poison, scalar, 0), poison, &vec![Some(0); lanes as usize])
    }

    /// Loads the lanes that `mask` chooses, and takes the others from `otherwise`. Those cannot trap.
    pub fn masked_load(&self, ty: Type, address: Value, alignment: u64, mask: Value, otherwise: Value) -> Value {
        address.require(address.ty().is_pointer(), "a pointer");
        self.check_masked_read(ty, mask, otherwise);
        self.raw_masked_load(ty, address, alignment, mask, otherwise)
    }

    /// As [`Self::masked_load`], with an address for each lane. `alignment` is that of each address.
    pub fn masked_gather(&self, ty: Type, addresses: Value, alignment: u64, mask: Value, otherwise: Value) -> Value {
        let fits = as_vector(addresses).get_type().get_size() == ty.lanes() && addresses.ty().scalar().is_pointer();
        addresses.require(fits, "a pointer for each lane");
        self.check_masked_read(ty, mask, otherwise);
        self.raw_masked_gather(ty, addresses, alignment, mask, otherwise)
    }

    fn check_masked_read(&self, ty: Type, mask: Value, otherwise: Value) {
        self.positioned();
        check_mask(ty, mask);
        otherwise.require(otherwise.ty() == ty, "a vector of the loaded type");
    }

    /// Stores the lanes that `mask` chooses, and leaves the memory of the others untouched.
    pub fn masked_store(&self, value: Value, address: Value, alignment: u64, mask: Value) -> Value {
        self.positioned();
        address.require(address.ty().is_pointer(), "a pointer");
        check_mask(value.ty(), mask);
        self.raw_masked_store(value, address, alignment, mask)
    }
}
