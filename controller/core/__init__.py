"""The control core. It makes every decision, and has no socket, clock or thread.

Start at step.py: it takes the state and one event, and returns the new state and its effects.

    rolling_horizon/   when to solve, which plan to follow, and which task comes next
    work_ahead/        the work that can be done, and why the rest waits
    spare_time/        each move's speed, and gathering work
    handshake/         the lease, commands to the PLC, and their results
    commands/          what operators and warehouse systems ask for
    alarms/            what is wrong, and whether it halts the vehicle
    history/           the rows of history that a step adds
"""
