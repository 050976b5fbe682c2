package directory

import "testing"

func TestASpreadsheetsTotalIsNoSatellite(t *testing.T) {
	var list List
	err := list.readJE9PEL("UWE-3;39446;;437.385;;1k2 AFSK;DP0UWG;active\nUWE-4;43880;;435.600;;9k6;DP0UWH;active\n" +
		"Total;83326;;872.985;;;;\n")
	if found := Merge([]*List{&list}).Satellites; err != nil || len(found) != 2 {
		t.Errorf("got %+v, %v", found, err)
	}
}
