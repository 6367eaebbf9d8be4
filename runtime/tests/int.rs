//! `Int` beside Rust's integers. Much of this is a test that it compiles.
#![allow(clippy::cmp_owned)]

use plcc_runtime::*;

#[test]
fn an_int_works_with_every_integer_type() {
    macro_rules! check {
        ($($primitive:ty),*) => {$({
            let (most, big) = (<$primitive>::MAX, BigInt::from(<$primitive>::MAX));
            let mut int = Int::from(most);
            assert!(int == most && &int > most - 1 && Val::from(most) == most);
            assert_eq!(BigInt::from(&int * most + most), &big * &big + &big);
            assert_eq!(BigInt::from(most - (most + &int)), -big);
            assert_eq!(<$primitive>::try_from(&int).unwrap(), most);
            assert_eq!(int.divide(most).unwrap(), 1);
            int += 1 as $primitive;
            assert!(<$primitive>::try_from(int).unwrap_err().message().ends_with(": out of range"));
        })*};
    }
    check!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
}

#[test]
fn types_are_still_inferred() -> Result<()> {
    let (n, length) = (Int::from(7), "seven".len());
    assert_eq!((&n + 1).divide(2)?, 4);
    assert_eq!((n.clone() * 2 - 1).to::<u8>()?, 13);
    assert!(n > 0 && Val::from(&n) != 0 && length < n.to()? && length + 2 == n.to()?);
    Ok(())
}
