//! The end of `docs/tutorial.md`: an interpreter of tariffs, specialised to one at build time.

refal_rt::include_refal!(shipping);

fn main() -> Result<(), refal_rt::Error> {
    for (weight, distance) in [(400, 30), (2500, 30)] {
        println!("{weight} g, {distance} km: {} cents", shipping::cost(weight, distance)?);
    }
    Ok(())
}
