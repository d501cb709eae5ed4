#define NOINLINE __attribute__((noinline))
#define INLINE static inline __attribute__((always_inline))

typedef struct {
  unsigned short words[2][3];
} header_t;

extern char untyped_buffer[];
extern char *volatile pending;
void snapshot(const void *outer_local, const void *inner_local);
int at_zero(const char *request);

/* The same size of code as at_zero, with another size of frame. Nothing calls these, so the linker discards them. */
#define TWIN(name, count)      \
  int name(const char *request) { \
    header_t reply[count];     \
    snapshot(request, reply);  \
    return reply[0].words[0][0]; \
  }
