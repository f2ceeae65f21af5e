//! Text files as people save them: any common encoding, any line ending.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

const MAX_FILE_MEBIBYTES: u64 = 64;

/// Reads a text file, with `\n` for every line ending.
pub fn read_text(path: &Path) -> Result<String> {
    let refuse = |why: String| Error::Input(format!("cannot read {}: {why}", path.display()));
    if path.is_dir() {
        return Err(refuse("it is a folder, not a file".into()));
    }
    let limit = MAX_FILE_MEBIBYTES << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(error.to_string()))?;
    if bytes.len() as u64 > limit {
        return Err(refuse(format!("it is larger than the limit of {MAX_FILE_MEBIBYTES} MiB")));
    }
    decode(&bytes).ok_or_else(|| refuse("it is not text in UTF-8, UTF-16 or Windows-1252".into()))
}

fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = if encoding == UTF_8 {
        // Whatever is not UTF-8 is Windows-1252: a file edited on two systems may hold both.
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let chunks = bytes[mark..].utf8_chunks();
        chunks.flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?.into_owned()
    };
    (!text.contains('\0')).then(|| tidy(&text))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Mostly Latin text in UTF-16 has a zero in every other byte.
    let zeros_from = |first: usize| {
        4 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len()
    };
    if zeros_from(1) {
        UTF_16LE
    } else if zeros_from(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends every line with `\n`.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "size = \"11 µm\"\nangle = \"90°\"\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let windows = CLEAN.replace('\n', "\r\n");
        let mut files = vec![WINDOWS_1252.encode(&windows).0.into_owned()];
        files.push(b"size = \"11 \xc2\xb5m\"\nangle = \"90\xb0\"\n".to_vec());
        for text in [format!("\u{feff}{windows}"), windows, CLEAN.replace('\n', "\r")] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        for bytes in files {
            assert_eq!(decode(&bytes).as_deref(), Some(CLEAN), "{bytes:?}");
        }
    }

    #[test]
    fn binary_and_oversized_files_are_refused() {
        assert_eq!(decode(b"\x89HDF\r\n\x1a\n\0\0\0\0"), None);
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len((MAX_FILE_MEBIBYTES << 20) + 1).unwrap();
        assert!(read_text(file.path()).unwrap_err().to_string().contains("limit"));
    }
}
