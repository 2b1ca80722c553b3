"""The control core: (state, event) gives (state, effects, reasons). No socket, clock or thread.

Start at step.py. The rolling-horizon protocol has eight rules, each marked where it is kept:

1. A solve starts on any change, or while tasks are unsequenced; one at a time.   solving.py
2. A solve starts from the state at the end of the running task.                  solving.py
3. The old plan is served until a new one is ready.                               dispatch.py
4. A plan is adopted only between tasks.                                          dispatch.py
5. The first task of an adopted plan is compulsory.                               dispatch.py
6. Every plan is replayed on the true state, and repaired or dropped.             choice.py
7. The horizon holds those aboard, then the earliest due.                         solving.py
8. A cheap legal plan stands in for a slow, crashed or hung solver.               dispatch.py
"""
