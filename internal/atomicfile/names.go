package atomicfile

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
)

// The system takes link/.. for the folder above the link's target, but filepath's Dir, Join and Abs take it for the link's
// own folder. So no name here is ever cleaned of a "..".

// Folder returns the folder that holds a name.
func Folder(path string) string {
	folder, _ := filepath.Split(path)
	return cmp.Or(folder, ".")
}

// In returns the name of a file in a folder.
func In(folder, name string) string {
	if !strings.Contains(folder+name, "..") || folder == "" {
		return filepath.Join(folder, name)
	}
	return strings.TrimSuffix(folder, "/") + "/" + name
}

// target follows symbolic links to the name of the file itself, which need not exist.
func target(path string) string {
	const mostLinks = 40 // past which Linux takes them for a loop, and Check refuses
	for range mostLinks {
		link, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(link) {
			folder, _ := filepath.Split(path)
			link = folder + link
		}
		path = link
	}
	return path
}

// stem returns an output's name, shortened where an ending could take it past the 255 bytes that a name may have.
func stem(path string) string {
	name := filepath.Base(path)
	if len(name) <= 220 {
		return name
	}
	return fmt.Sprintf("%.50s-%08x", name, crc32.ChecksumIEEE([]byte(name))) // 50 characters take at most 200 bytes
}

// Beside returns the name of a file that belongs to the output at path: its own, or its target's, with an ending.
func Beside(path, ending string) string {
	path = target(path)
	folder, _ := filepath.Split(path)
	return folder + stem(path) + ending
}

// Same says whether two names lead to one existing file.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// SameOutput says whether two names lead to one file, or will once it is written.
func SameOutput(a, b string) bool {
	a, b = target(a), target(b)
	return Same(a, b) || filepath.Base(a) == filepath.Base(b) && Same(Folder(a), Folder(b))
}
