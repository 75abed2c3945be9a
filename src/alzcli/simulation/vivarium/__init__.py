"""The microsimulation: Vivarium components that follow individual lives.

Within a step, in order:

==================  =====================================================================
time_step__prepare  blood tests; treatment decisions; the opening observation
time_step           half the deaths; ageing to mid-step; stages; CSF and PET; starts of
                    therapy; new entrants; the moves of those who have just arrived in a stage
time_step__cleanup  ageing to the step's end; the other half of the deaths
collect_metrics     the closing observation; the dead leave the clock
==================  =====================================================================

Times in the state table are decimal years. Who enters, and in what order, never depends on the
scenario, so a simulant has the same index in each and draws the same random numbers.
"""
