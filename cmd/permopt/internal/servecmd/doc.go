// Package servecmd holds the commands that run the service and ask about its health.
package servecmd
