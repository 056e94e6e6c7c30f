# make        replay the vectors through the C model. It needs a C compiler and nothing else
# make dpi    replay them through DPI-C, and check the engine on random stimulus. dpi.sh lists the settings
#
# Both build in a temporary folder, so nothing can be stale and this folder stays as bb1 wrote it.
CFLAGS ?= -O2

.PHONY: replay dpi
replay:
	@build=$$(mktemp -d) && trap 'rm -rf "$$build"' EXIT && trap 'exit 130' INT TERM && \
	$(CC) -std=c99 $(CFLAGS) -o "$$build/replay" bb1_replay.c bb1_model.c $(LDFLAGS) && "$$build/replay"

dpi:
	@sh dpi.sh
