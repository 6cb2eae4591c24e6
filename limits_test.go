package grail_test

const childVariable = "GRAIL_TEST_CHILD"

func runChild(string) int { return 0 }
