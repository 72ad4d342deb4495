/* Builds a dictionary, and looks up three keys.
 *
 *   cc capitals.c $(pkg-config --cflags --libs hashbound_c)
 */

#include <hashbound/hashbound.h>
#include <stdio.h>
#include <string.h>

static int add(hashbound_builder* builder, const char* key, const char* value) {
  return hashbound_builder_add(builder, key, strlen(key), value, strlen(value));
}

static int build(const char* path) {
  hashbound_builder* builder = NULL;
  int status = hashbound_builder_create(path, NULL, &builder);
  if (status == 0) status = add(builder, "Peru", "Lima");
  if (status == 0) status = add(builder, "Kenya", "Nairobi");
  if (status == 0) status = hashbound_builder_finish(builder);
  hashbound_builder_close(builder);
  return status;
}

int main(void) {
  hashbound_dictionary* capitals = NULL;
  if (build("capitals.hbd") < 0 || hashbound_open("capitals.hbd", &capitals) < 0) {
    (void)fprintf(stderr, "%s\n", hashbound_last_error());
    return 1;
  }
  const char* countries[] = {"Peru", "Kenya", "Atlantis"};
  for (size_t at = 0; at < 3; ++at) {
    const void* city = "unknown"; /* An absent key leaves both as they are. */
    size_t size = strlen("unknown");
    hashbound_find(capitals, countries[at], strlen(countries[at]), &city, &size);
    printf("%.*s\n", (int)size, (const char*)city);
  }
  hashbound_close(capitals);
  return 0;
}
