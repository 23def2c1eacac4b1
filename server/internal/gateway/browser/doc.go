// Package browser tests the gateway's page in headless Chromium: make test-browser. It is a module of
// its own, so that neither the product nor its other tests depend on a browser.
package browser
