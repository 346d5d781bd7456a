// Package reference holds only tests. They check the engine, through job.Run
// alone, against a dense and literal version of each method that builds the whole
// constraint matrix of Lee and Taylor (2014) and shares no selection code with it.
package reference
