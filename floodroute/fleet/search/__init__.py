"""The search for tours: ruin and recreate, with simulated annealing. Arrays go in, and arrays come out.

A vehicle's shift holds a list of visits, and each visit moves some of one job. The visits fall into trips:

- a delivery trip loads at a depot, and then drops at its stops;
- a fetching trip picks up at its stops, and then sets down at a depot;
- a voyage takes a boat from a hand-over point to one site, and back.

What is ferried has two linked visits, one by road and one by boat. The second waits for the first.

Read `records`, `driving`, `editing`, `placements`, `inserting`, `exchanging`, `ruining`, `scoring` and `chain`, in
that order. `fleet.annealing` runs them. All times are seconds from the start of the plan.
"""
