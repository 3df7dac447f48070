//! The benchmark's flags.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// Runs of each measurement. The groups with long runs make half as many
    #[arg(long, default_value_t = 5)]
    pub rounds: usize,
    /// The program to measure, such as that of an earlier release
    #[arg(long, default_value = env!("CARGO_BIN_EXE_rvmt"))]
    pub rvmt: PathBuf,
    /// Where to draw the cost of monitoring against threads, as SVG
    #[arg(long)]
    pub plot: Option<PathBuf>,
    /// A folder of other people's models, listed in bip1/cases.tsv and bip2/cases.tsv
    #[arg(long)]
    pub corpus: Option<PathBuf>,
    /// A folder with the official optimised BIP engine's programs: philo for philo.bip, and so on
    #[arg(long)]
    bip: Option<PathBuf>,
    /// The official program for philo.bip, in place of that in the folder
    #[arg(long)]
    bip_philo: Option<PathBuf>,
    /// The same for cast.bip
    #[arg(long)]
    bip_cast: Option<PathBuf>,
    /// Spin's breadth-first verifier for table.pml
    #[arg(long)]
    pub spin: Option<PathBuf>,
    /// A program on merc that takes `weak|branching FILE.aut` and prints {"classes":N,"seconds":S}
    #[arg(long)]
    pub merc: Option<PathBuf>,
    /// Reelay's command for JSON Lines, `ryjson`
    #[arg(long)]
    pub reelay: Option<PathBuf>,
}

impl Options {
    pub fn official(&self, model: &str) -> Option<PathBuf> {
        let named = match model {
            "philo" => self.bip_philo.clone(),
            "cast" => self.bip_cast.clone(),
            _ => None,
        };
        named.or_else(|| Some(self.bip.as_ref()?.join(model)).filter(|path| path.is_file()))
    }
}
