package report

// Searchable returns what a search looks at: its texts, its names and what was typed in.
func (r *Report) Searchable() []string {
	all := []string{r.Number, r.DispatchNumber, r.Keyword, r.Place, r.Leader, r.Notes}
	for _, t := range r.Texts {
		all = append(all, t.Text.Text)
	}
	for _, l := range r.Loops {
		all = append(all, l.Name, l.ID)
	}
	for _, t := range r.Trips {
		all = append(all, t.Name, t.ID, t.VehicleType)
		for _, text := range t.Texts {
			all = append(all, text.Text)
		}
	}
	return all
}
