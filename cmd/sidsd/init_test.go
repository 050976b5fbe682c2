package main

import "testing"

func TestInitAsRootWritesTheServicesConfig(t *testing.T) {
	if path, err := initPath("", 0); err != nil || path != "/etc/sidsd/config.yaml" {
		t.Errorf("got %s, %v", path, err)
	}
}
