package daemon

import "context"

func (d *daemon) serve(func(func(context.Context))) error { return nil }
