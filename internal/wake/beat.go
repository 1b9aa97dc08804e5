package wake

import "time"

// Beat is how often the parts look for what nobody announces.
const Beat = 2 * time.Second

var epoch = time.Now()

// NextBeat returns the time until the next beat. Waking the process costs more
// than a look, so all who poll do it at the same moment.
func NextBeat() time.Duration { return Beat - time.Since(epoch)%Beat }
