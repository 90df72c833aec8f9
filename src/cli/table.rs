//! Plain tables for a terminal.

use unicode_width::UnicodeWidthStr;

use crate::diagnostic::wording::{pad_to_width, shortened};

const WIDEST_CELL: usize = 60;

pub fn render<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let on_one_line = |(column, cell): (usize, String)| {
        let cell = cell.split_whitespace().collect::<Vec<_>>().join(" ");
        // The first columns hold names, which a user must be able to copy.
        if column + 1 == N {
            shortened(&cell, 2 * WIDEST_CELL)
        } else if column > 1 {
            shortened(&cell, WIDEST_CELL)
        } else {
            cell
        }
    };
    let rows: Vec<Vec<String>> = [header.map(str::to_owned)]
        .into_iter()
        .chain(rows)
        .map(|row| row.into_iter().enumerate().map(on_one_line).collect())
        .collect();
    let widths: Vec<usize> = (0..N)
        .map(|column| {
            rows.iter()
                .map(|row| row[column].width())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| pad_to_width(cell, width + 2))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn aligns_columns_by_terminal_width() {
        let rows = [["構築", "a"], ["e\u{301}", "b"]].map(|row| row.map(str::to_owned));
        assert_eq!(
            super::render(["ID", "X"], rows),
            "ID    X\n構築  a\ne\u{301}     b"
        );
    }
}
