// Package cli holds what the commands share: kinds of flag, exit statuses, input files, and the way to a server.
package cli
