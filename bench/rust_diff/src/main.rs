//! Usage: rust_diff streaming|seeking OLD NEW. Prints a line for each row that the crate csv-diff
//! finds changed, by the first column. The two modes are the crate's two interfaces.

use std::error::Error;
use std::fs::File;
use std::io::stdout;

use csv_diff::csv::Csv;
use csv_diff::csv_diff::{CsvByteDiff, CsvByteDiffLocal};
use csv_diff::diff_row::DiffByteRecord;

fn open(path: &str) -> csv::Result<Csv<File>> {
    let reader = csv::ReaderBuilder::new().buffer_capacity(1 << 16).from_path(path)?;
    Ok(reader.into())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let (old, new) = (open(&arguments[2])?, open(&arguments[3])?);
    let changes = if arguments[1] == "streaming" {
        CsvByteDiff::new()?.diff(old, new).try_to_diff_byte_records()?
    } else {
        CsvByteDiffLocal::new()?.diff(old, new)?
    };
    let mut output = csv::Writer::from_writer(stdout().lock());
    for change in changes.iter() {
        let (DiffByteRecord::Add(row)
        | DiffByteRecord::Delete(row)
        | DiffByteRecord::Modify { add: row, .. }) = change;
        output.write_byte_record(row.byte_record())?;
    }
    Ok(output.flush()?)
}
