package sgp4_test

import (
	"fmt"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

// Vanguard 1 six hours after its epoch, the first test case of AIAA 2006-6753.
func Example() {
	epoch := time.Date(2000, time.June, 27, 18, 50, 19, 733_568_000, time.UTC)
	vanguard, err := sgp4.New(sgp4.Elements{
		Epoch: epoch, MeanMotion: 10.82419157, Eccentricity: 0.1859667, Inclination: 34.2682,
		RightAscension: 348.7242, ArgumentOfPerigee: 331.7664, MeanAnomaly: 19.3264, BStar: 0.28098e-4,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	state, err := vanguard.At(epoch.Add(6 * time.Hour))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.3f km\n%.6f km/s\n", state.Position, state.Velocity)
	// Output:
	// {-7154.031 -3783.177 -3536.194} km
	// {4.741887 -4.151818 -2.093935} km/s
}
