"""The front end of FMS, an infix golfing language. Its built-ins are Fx, in `stdlib/fms_*.fx`."""
