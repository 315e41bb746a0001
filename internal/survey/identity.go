package survey

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
)

// takeFingerprint digests the file's size, its headers, and blocks of bytes spread evenly from its start to its end.
func (f *file) takeFingerprint() error {
	const blocks, blockBytes = 64, 1024
	file, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read from
	info, err := file.Stat()
	if err != nil {
		return err
	}
	digest, block := sha256.New(), make([]byte, blockBytes)
	digest.Write(fmt.Appendln(nil, info.Size()))
	digest.Write(f.reader.Head())
	for i := range int64(blocks) {
		n, err := file.ReadAt(block, i*max(info.Size()-blockBytes, 0)/(blocks-1))
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		digest.Write(block[:n])
	}
	f.fingerprint, f.stat = fmt.Sprintf("%x", digest.Sum(nil)[:16]), info
	return nil
}

// describeLayout digests all that a sample of the gathers could get wrong and that shapes what is read. Two openings of
// the same files that agree on it give the same gathers, places and lookups.
func (s *Survey) describeLayout() string {
	least, greatest := s.OffsetRange()
	text := fmt.Appendln(nil, s.count, s.fold, s.axis.StartMs, s.axis.IntervalMs, s.axis.Samples, s.Offsets(), least, greatest, s.index == nil)
	for _, f := range s.files {
		text = fmt.Appendln(text, f.group, int(f.coordinates), f.scan.groups[ByCDP].used(), f.runs.even(f.scan.traces))
		if f.lines != nil {
			text = fmt.Appendln(text, f.lines.at[0].Byte, f.lines.at[1].Byte)
		}
	}
	return shortDigest(text)
}

func shortDigest(text []byte) string {
	digest := sha256.Sum256(text)
	return fmt.Sprintf("%x", digest[:8])
}
