/*
 * Preloaded to play the name server, so that no test asks a real one. Every name has the numeric
 * addresses in the file that $NAMES_FILE names. With none it is unknown, and while there is no such
 * file the server does not answer.
 */
#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define ANSWERS_MAX 4

#pragma GCC visibility push(default)

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **list) {
    static _Thread_local struct addrinfo items[ANSWERS_MAX];
    static _Thread_local struct sockaddr_in addresses[ANSWERS_MAX];
    (void)name, (void)service, (void)hints;
    FILE *file;
    while (!(file = fopen(getenv("NAMES_FILE"), "re")))
        usleep(2000);

    *list = NULL;
    char text[16];
    for (int i = 0; i < ANSWERS_MAX && fscanf(file, "%15s", text) == 1; i++) {
        addresses[i] = (struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {inet_addr(text)}};
        items[i] = (struct addrinfo){.ai_addr = (struct sockaddr *)&addresses[i],
                                     .ai_addrlen = sizeof addresses[i]};
        *(i > 0 ? &items[i - 1].ai_next : list) = &items[i];
    }
    fclose(file);
    return *list ? 0 : EAI_NONAME;
}

void freeaddrinfo(struct addrinfo *list) {
    (void)list;
}

#pragma GCC visibility pop
