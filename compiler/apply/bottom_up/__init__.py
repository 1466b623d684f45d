"""The engine "apply": a BDD for each gate and each constraint, conjoined from the bottom up."""
