"""The work that can be done, and why the rest waits. Start at workable.py.

workable.py turns the ledger into the problem that planners are given. It draws on stations.py,
full_stations.py, stuck_deck.py and fetch_times.py. arrivals.py follows the sensors at the queues'
heads, and waits.py explains it all to operators.
"""
