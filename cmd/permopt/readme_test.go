//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

const repository = "../.."

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```(?:sh|bash|shell|console)?\n(.*?)^ *```$|^ *```.*?^ *```$")
	// An invocation starts a line, a pipe's next stage or a $(…), and runs up to the shell's next word.
	invocation = regexp.MustCompile(`(^|\| *|\$\()(?:permopt|\./permopt|go run \./cmd/permopt) +([^|)<>&;#]*)`)
)

// shownCommands returns the lines of a script that call permopt.
func shownCommands(script string) (lines []string) {
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", " ")) {
		line = strings.TrimPrefix(strings.TrimSpace(line), "$ ")
		if invocation.MatchString(line) {
			lines = append(lines, invocation.ReplaceAllString(line, "${1}permopt $2"))
		}
	}
	return lines
}

func commandsInMarkdown(t *testing.T, path string) (lines []string) {
	for _, block := range codeBlock.FindAllStringSubmatch(contentOf(t, path), -1) {
		lines = append(lines, shownCommands(block[1])...)
	}
	return lines
}

// checkSpelling checks that a line's commands, flags and example files exist, and runs nothing.
func checkSpelling(t *testing.T, where, line string) {
	t.Helper()
	for _, match := range invocation.FindAllStringSubmatch(line, -1) {
		words := strings.Fields(strings.NewReplacer(`"`, "", "'", "").Replace(match[2]))
		root := newRootCommand()
		root.InitDefaultHelpCmd()
		root.InitDefaultCompletionCmd()
		cmd, rest, err := root.Find(words)
		if err == nil {
			cmd.InitDefaultHelpFlag()
			cmd.InitDefaultVersionFlag()
			err = cmd.ParseFlags(rest)
		}
		for _, word := range words {
			if strings.HasPrefix(word, "examples/") && err == nil {
				_, err = os.Stat(filepath.Join(repository, word))
			}
		}
		if err != nil {
			t.Errorf("%s: %s: %v", where, line, err)
		}
	}
}

func TestCommandsInHelpAndDocsAreSpelledRight(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		for _, line := range shownCommands(cmd.Example) {
			checkSpelling(t, cmd.CommandPath(), line)
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
	docs, _ := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	more, _ := filepath.Glob(filepath.Join(repository, "examples", "*.md"))
	for _, path := range append(docs, more...) {
		for _, line := range commandsInMarkdown(t, path) {
			checkSpelling(t, path, line)
		}
	}
}

// TestREADME runs the README's commands in order, in one shell, in a folder that has only the
// examples. The test starts its own server on a free port: it only checks the spelling of serve,
// and sends whatever needs a server to its own.
func TestREADME(t *testing.T) {
	readme := filepath.Join(repository, "README.md")
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	lines := commandsInMarkdown(t, readme)
	if len(lines) == 0 {
		t.Fatal("the README shows no command")
	}
	folder, binary := installInTemporaryFolder(t)
	address, _ := startOwnServer(t, binary, folder)
	var (
		anyServer   = regexp.MustCompile(`--server[ =][^ )]+`)
		needsServer = regexp.MustCompile(`permopt (jobs \w+|health)`)
		script      = "set -ex\n"
	)
	for _, line := range lines {
		checkSpelling(t, "README.md", line)
		if !strings.Contains(line, "permopt serve") {
			script += needsServer.ReplaceAllString(anyServer.ReplaceAllString(line, "--server "+address), "$0 --server "+address) + "\n"
		}
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", script)
	shell.Dir, shell.Env = folder, append(os.Environ(), "PATH="+folder+":"+os.Getenv("PATH"), "HOME="+folder)
	if output, err := shell.CombinedOutput(); err != nil {
		t.Errorf("%v, after\n%s", err, output[max(len(output)-2000, 0):])
	}
}

func installInTemporaryFolder(t *testing.T) (folder, binary string) {
	folder = t.TempDir()
	binary = filepath.Join(folder, "permopt")
	self, err := os.Executable()
	if err = errors.Join(err, os.Symlink(self, binary), os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(repository, "examples")))); err != nil {
		t.Fatal(err)
	}
	return folder, binary
}

// startOwnServer returns the addresses that the server logs, for gRPC and for HTTP.
func startOwnServer(t *testing.T, binary, folder string) (address, url string) {
	server := exec.CommandContext(t.Context(), binary, "serve", "--listen", "127.0.0.1:0", "--http-listen", "127.0.0.1:0", "--data", filepath.Join(folder, "data"))
	log, err := server.StderrPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() }) // killed with the test's context
	for lines := bufio.NewScanner(log); lines.Scan(); {
		var entry struct{ Msg, Address, HTTP string }
		if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "serving" {
			go func() { _, _ = io.Copy(io.Discard, log) }() // a full pipe would stop the server
			return entry.Address, entry.HTTP
		}
	}
	t.Fatal("the server did not start")
	return "", ""
}
