// Package check tests the files in deploy without a cluster or a container engine. It is a module
// of its own, so that the product does not depend on Kubernetes.
package check
