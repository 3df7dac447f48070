//! Sets `cfg(corpus)` if the outside test material lies beside the project. The test runner can
//! show a test as ignored only if that is known at compile time.

const CORPUS: &str = "../shared/corpus";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    println!("cargo::rerun-if-changed=build.rs");
    // Watching a path that is missing would rebuild the package every time.
    if std::path::Path::new(CORPUS).is_dir() {
        println!("cargo::rustc-cfg=corpus");
        println!("cargo::rerun-if-changed={CORPUS}");
    }
}
