package internal_test

import (
	"go/build"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const prefix = "github.com/permopt/permopt/solver/internal/"

// The floors, from the ground up. Only tests import brute.
var floors = [][]string{{"model", "oracle", "lp"}, {"compile"}, {"presolve"}, {"search"}, {"heuristic", "brute"}, {"engine"}, {"plan"}, {"task"}}

func floorOf(pkg string) int {
	top, _, _ := strings.Cut(pkg, "/")
	return slices.IndexFunc(floors, func(floor []string) bool { return slices.Contains(floor, top) })
}

// familyOf returns "linear" for engine/linear/relax, and "" outside the families.
func familyOf(pkg string) string {
	if steps := strings.Split(pkg, "/"); steps[0] == "engine" && len(steps) > 1 {
		return steps[1]
	}
	return ""
}

func TestImportsGoDown(t *testing.T) {
	err := fs.WalkDir(os.DirFS("."), ".", func(folder string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || folder == "." {
			return err
		}
		if path.Base(folder) == "testdata" {
			return fs.SkipDir
		}
		if floorOf(folder) < 0 {
			t.Errorf("%s is on no floor", folder)
		}
		pkg, _ := build.ImportDir(folder, 0) // a folder of folders has no imports
		for _, imported := range pkg.Imports {
			other, isOurs := strings.CutPrefix(imported, prefix)
			switch {
			case !isOurs:
			case floorOf(other) > floorOf(folder) || other == "brute":
				t.Errorf("%s imports %s, which is above it", folder, other)
			case familyOf(folder) != "" && familyOf(other) != "" && familyOf(other) != familyOf(folder):
				t.Errorf("%s imports %s, of another family", folder, other)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
