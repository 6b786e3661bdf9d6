/* The history, with time as an argument. */
#include "unit.h"
#include "web/history/events.h"
#include "web/history/file.h"
#include "web/history/names.h"
#include "web/history/trend.h"

#include "base/file.h"
#include "base/text.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define MINUTE INT64_C(60000)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define START (20000 * DAY)
#define LIMIT 20000000

static char folder[32];
static struct history history;
static struct recent recent = RECENT_EMPTY;
static uint64_t next_poll;
static struct trend trend;

static int set_up(UNUSED void **state) {
    snprintf(folder, sizeof folder, "/tmp/mtl838d-history-XXXXXX");
    return mkdtemp(folder) ? history_open(&history, folder, LIMIT) : -1;
}

static int tear_down(UNUSED void **state) {
    AUTO_FREE char *path = strdup(history.path);
    history_close(&history);
    recent_clear(&recent);
    free_pointer(&trend.points);
    return unlink(path) || rmdir(folder);
}

/* As a power cut would: what was not saved is gone. */
static void restart(int64_t limit) {
    history_close(&history);
    recent_clear(&recent);
    assert_int_equal(history_open(&history, folder, limit), 0);
}

static void poll_all(int64_t time_ms, const char *label, float lowest, float value, float highest,
                     unsigned receivers) {
    struct poll_result *poll = calloc(1, sizeof *poll + receivers * sizeof poll->rows[0]);
    *poll = (struct poll_result){time_ms, receivers};
    struct input_value reading = {value, value, 0, {lowest, highest, 0}};
    for (unsigned i = 0; i < INPUT_COUNT; i++)
        summary_row_put(poll->rows, i, summary_of_value(&reading, summary_name(label, "C")));
    for (unsigned i = 0; i < receivers; i++) {
        poll->rows[i] = poll->rows[0];
        poll->rows[i].address = (uint8_t)(i + 1);
    }
    recent_add(&recent, poll);
    history_add_recent(&history, &recent, &next_poll);
}

static void add_event(int64_t time_ms, const char *text, const struct event_cursor *cursor) {
    events_add(&history, &(struct stored_event){time_ms, 4, 1, 1, "alarm", "TE-1", text, NULL},
               cursor);
}

static json_t *all_events(void) {
    return events_list(
        &history,
        &(struct event_filter){.to_ms = INT64_MAX, .priority = 7, .search = "", .limit = 30000});
}

/* Their texts, joined, as they are listed. */
static void expect_events(const char *expected) {
    json_auto_t *events = all_events();
    char texts[64] = "";
    for (size_t i = 0; i < json_array_size(events); i++)
        text_append(texts, sizeof texts, "%s", text_at(json_array_get(events, i), "text"));
    assert_string_equal(texts, expected);
}

static bool save_on_a_full_disk(void) {
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, before.rlim_max});
    bool saved = history_save(&history, -1);
    setrlimit(RLIMIT_FSIZE, &before);
    return saved;
}

static void write_file(const char *path, const char *bytes, size_t size) {
    AUTO_CLOSE int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    assert_int_equal(write(fd, bytes, size), size);
}

/* It restarts, so that all is in the one file. */
static char *read_file(size_t *size) {
    assert_true(history_save(&history, -1));
    restart(history.state.size_limit);
    char *bytes;
    assert_int_equal(file_read(AT_FDCWD, history.path, LIMIT, &bytes, size), 0);
    return bytes;
}

static void poll_one(int64_t time_ms, float value) {
    poll_all(time_ms, "TE-1", value, value, value, 1);
}

/* Leaves the points in `trend`, and returns them taken together. */
static struct summary read_named(const char *label, int64_t from_ms, int64_t to_ms) {
    free(trend.points);
    struct trend_request request = {1, 32, label, "C", from_ms, to_ms, 3000};
    assert_int_equal(trend_read(&history, &recent, &request, &trend), 0);
    struct summary all = SUMMARY_NONE;
    for (size_t i = 0; i < trend.count; i++)
        summary_add(&all, trend.points[i].summary);
    return all;
}

static void expect(int64_t from_ms, int64_t to_ms, float lowest, float mean, float highest) {
    struct summary all = read_named("TE-1", from_ms, to_ms);
    assert_true(all.extremes.lowest == lowest && all.extremes.highest == highest);
    assert_true(fabsf(all.mean - mean) < 0.001F);
}

TEST(a_spike_shows_at_every_length_of_chart) {
    for (int64_t second = 0; second < 600; second++)
        poll_all(START + second * 1000, "TE-1", second == 400 ? -5 : 10, second < 150 ? 10 : 30,
                 second == 77 ? 900 : 30, 1);
    const int64_t spans[][2] = {
        {HOUR, 1000}, {DAY, MINUTE}, {30 * DAY, 15 * MINUTE}, {365 * DAY, 4 * HOUR}};
    for (int pass = 0; pass < 2; pass++) { /* from memory, and then from the disk */
        for (size_t i = (size_t)pass; i < ARRAY_LENGTH(spans); i++) {
            expect(START + 11 * MINUTE - spans[i][0], START + 11 * MINUTE, -5, 25, 900);
            assert_int_equal(trend.points[0].length_ms, spans[i][1]);
        }
        assert_true(history_save(&history, -1));
        restart(LIMIT);
    }
}

TEST(a_power_cut_loses_only_the_minute_under_way) {
    poll_one(START + 59000, 1);
    poll_one(START + 61000, 2);
    assert_true(history_save(&history, START + 61000));
    restart(LIMIT);
    expect(START, START + DAY, 1, 1, 1);
}

TEST(a_restart_within_a_minute_hides_nothing_from_before_it) {
    poll_one(START + 5000, 70);
    assert_true(history_save(&history, -1));
    restart(LIMIT);
    poll_one(START + 9000, 10);
    expect(START, START + 10000, 10, 40, 70);
}

TEST(a_clock_that_steps_deletes_nothing) {
    const int64_t times[] = {START, START + 30000 * DAY, 1000, START + 1000};
    for (size_t i = 0; i < ARRAY_LENGTH(times); i++) {
        poll_one(times[i], (float)i);
        assert_true(history_save(&history, times[i]));
    }
    expect(START, START + HOUR, 0, 1.5F, 3);
    expect(times[1], times[1] + HOUR, 1, 1, 1);
    expect(0, HOUR, 2, 2, 2);
}

TEST(another_tag_on_the_input_has_its_own_trend) {
    poll_one(START, 1);
    poll_all(START + MINUTE, "TE-2", 500, 500, 500, 1);
    expect(START, START + DAY, 1, 1, 1);
    assert_true(read_named("TE-2", START, START + 365 * DAY).extremes.lowest == 500);
}

TEST(each_name_keeps_its_spike_however_often_it_changes_in_an_interval) {
    const float values[] = {10, 500, 900, 600, 20};
    for (int i = 0; i < 5; i++) {
        poll_all(START + i * 1000, i % 2 ? "TE-2" : "TE-1", values[i], values[i], values[i], 2);
        if (i == 2)
            assert_true(history_save(&history, -1));
    }
    for (int pass = 0; pass < 2; pass++) { /* partly from memory, and then from the disk */
        for (int64_t span = HOUR; span < 700 * DAY; span *= 20) {
            expect(START, START + span, 10, 310, 900);
            struct summary other = read_named("TE-2", START, START + span);
            assert_true(other.extremes.lowest == 500 && other.mean == 550 && other.seconds == 2);
        }
        assert_true(history_save(&history, -1));
        restart(LIMIT);
    }
}

TEST(the_latest_name_of_each_input_outlasts_a_restart) {
    const char *const labels[] = {"B", "C", "A", "B"};
    for (size_t i = 0; i < ARRAY_LENGTH(labels); i++) {
        names_add(&history, (struct input_name){1, 1, "Z", "C"});
        names_add(&history, (struct input_name){1, 1, labels[i], "C"});
        for (int pass = 0; pass < 2; pass++) {
            json_auto_t *names = names_latest(&history);
            assert_int_equal(json_array_size(names), 1);
            assert_string_equal(text_at(json_array_get(names, 0), "label"), labels[i]);
            assert_true(history_save(&history, -1));
            restart(LIMIT);
        }
    }
}

TEST(a_full_disk_loses_nothing) {
    poll_one(START, 1);
    add_event(START, "a", &(struct event_cursor){"run", 1});
    assert_true(history_save(&history, -1));

    poll_one(START + MINUTE, 3);
    add_event(START, "b", &(struct event_cursor){"run", 2});
    add_event(START, "c", NULL);
    assert_false(save_on_a_full_disk());
    add_event(START, "d", &(struct event_cursor){"next run", 1});
    assert_false(save_on_a_full_disk());
    assert_non_null(strstr(history_state(&history).problem, "cannot write"));
    assert_string_equal(history_state(&history).damage, "");
    expect(START, START + DAY, 1, 2, 3);
    expect_events("dcba");

    assert_true(history_save(&history, -1));
    assert_string_equal(history_state(&history).problem, "");
    restart(LIMIT);
    expect(START, START + DAY, 1, 2, 3);
    expect_events("dcba");
    assert_string_equal(events_cursor(&history).run, "next run");
}

TEST(events_that_can_wait_no_longer_are_counted) {
    for (int i = 0; i < UNSAVED_EVENTS_MAX + 300; i++)
        add_event(START + i, "a", NULL);
    assert_false(save_on_a_full_disk());
    assert_int_equal(history_state(&history).events_lost, 300);
    json_auto_t *events = all_events();
    assert_int_equal(json_array_size(events), UNSAVED_EVENTS_MAX);
    assert_int_equal(integer_at(json_array_get(events, 0), "time_ms"),
                     START + UNSAVED_EVENTS_MAX + 299);
}

TEST(a_file_that_opens_late_gets_each_event_once) {
    add_event(START, "a", &(struct event_cursor){"run", 1});
    assert_true(history_save(&history, -1));
    history_close(&history);
    AUTO_FREE char *path = path_resolve(folder, HISTORY_FILE_NAME);
    sqlite3 *other_program = database_open(path, (char[64]){0}, 64);
    assert_int_equal(history_open(&history, folder, LIMIT), 0);
    add_event(START, "a", &(struct event_cursor){"run", 1});
    add_event(START, "b", NULL);
    add_event(START, "c", &(struct event_cursor){"run", 2});
    assert_false(history_save(&history, -1));
    assert_true(history_file_is_unread(&history));
    sqlite3_close(other_program);
    assert_true(history_save(&history, -1));
    expect_events("cba");
}

/* Whichever page it is, each answer is whole or says that it is not, and so does the state. */
TEST(a_zeroed_page_never_passes_for_an_absence) {
    const int count = 60, page_size = 4096;
    for (int i = 0; i < count; i++) {
        poll_all(START + i * 5 * MINUTE, "TE-2", 1, 1, 1, 1);
        poll_one(START + i * 5 * MINUTE, 1);
        add_event(START + i, "an event with a text of about the length that the daemon's have",
                  NULL);
    }
    size_t size;
    AUTO_FREE char *whole = read_file(&size), *path = strdup(history.path), *bytes = malloc(size);
    unsigned marked = 0, refused = 0, saved_even_so = 0;
    for (size_t at = page_size; at < size; at += page_size) {
        history_close(&history);
        memset((char *)memcpy(bytes, whole, size) + at, 0, page_size);
        write_file(path, bytes, size);
        assert_int_equal(history_open(&history, folder, LIMIT), 0);
        json_auto_t *events = all_events();
        assert_true(!events || (int)json_array_size(events) == count);
        bool told = !events;
        refused += !events;
        for (int64_t span = DAY; span < 700 * DAY; span *= 20) {
            free_pointer(&trend.points);
            trend.count = 0;
            int r = trend_read(
                &history, &recent,
                &(struct trend_request){1, 1, "TE-2", "C", START, START + span, 3000}, &trend);
            struct summary all = SUMMARY_NONE;
            for (size_t i = 0; i < trend.count; i++)
                summary_add(&all, trend.points[i].summary);
            bool unreadable = all.extremes.flags & TREND_UNREADABLE;
            assert_true(r < 0 || unreadable || all.seconds == count);
            marked += unreadable;
            told |= r < 0 || unreadable;
        }
        assert_true(!told || strstr(history_state(&history).damage, "malformed"));
        recent_clear(&recent);
        poll_one(START + DAY, 7);
        add_event(START + DAY, "new", NULL);
        bool saved = history_save(&history, -1);
        assert_true(saved || strstr(history.state.problem, "malformed"));
        if (!saved && !events) {
            assert_int_equal(history.unsaved_count, 0); /* damaged events do not hold values up */
            saved_even_so++;
        }
    }
    assert_true(marked > 0 && refused > 0 && saved_even_so > 0);
}

TEST(a_deleted_or_emptied_file_is_begun_anew) {
    AUTO_FREE char *log = NULL;
    assert_true(asprintf(&log, "%s-wal", history.path) > 0);
    for (unsigned way = 0; way < 3; way++) {
        poll_one(START, 1);
        add_event(START, "a", NULL);
        names_add(&history, (struct input_name){1, 1, "TE-1", "C"});
        assert_true(history_save(&history, -1));
        assert_false(history_file_has_changed(&history));
        poll_one(START + MINUTE, 5);
        add_event(START, "b", NULL);
        if (way == 0)
            assert_int_equal(truncate(history.path, 0), 0);
        else
            assert_int_equal(unlink(history.path), 0);
        if (way == 2)
            assert_int_equal(unlink(log) || rmdir(folder), 0);
        assert_true(history_file_has_changed(&history));
        assert_true(history_save(&history, -1));
        assert_int_equal(history_state(&history).files_lost, 1);
        restart(LIMIT);
        expect(START, START + DAY, 5, 5, 5);
        expect_events("b");
        json_auto_t *names = names_latest(&history);
        assert_int_equal(json_array_size(names), 1);
    }
}

TEST(a_deleted_log_loses_nothing) {
    AUTO_FREE char *log = NULL;
    assert_true(asprintf(&log, "%s-wal", history.path) > 0);
    poll_one(START, 1);
    assert_true(history_save(&history, -1));
    assert_int_equal(unlink(log), 0);
    assert_false(save_on_a_full_disk());
    assert_true(history_save(&history, -1));
    assert_int_equal(access(log, F_OK), 0);
    assert_int_equal(history_state(&history).files_lost, 0);
    restart(LIMIT);
    expect(START, START + DAY, 1, 1, 1);
}

TEST(a_file_that_is_moved_away_is_whole_and_so_is_one_that_takes_its_place) {
    AUTO_FREE char *moved = path_resolve(folder, "moved");
    add_event(START, "a", NULL);
    assert_true(history_save(&history, -1));
    assert_int_equal(rename(history.path, moved), 0);
    add_event(START, "b", NULL);
    assert_true(history_save(&history, -1));
    expect_events("b");
    assert_int_equal(rename(moved, history.path), 0);
    add_event(START, "c", NULL);
    assert_true(history_save(&history, -1));
    restart(LIMIT);
    expect_events("ca");
}

TEST(events_stay_in_the_order_of_recording_whatever_the_clock_does) {
    const int64_t times[] = {START, START + 3000 * DAY, 1000, START + 1000};
    for (size_t i = 0; i < ARRAY_LENGTH(times); i++) {
        add_event(times[i], (char[]){(char)('a' + i), 0}, NULL);
        if (i == 1)
            assert_true(history_save(&history, -1));
    }
    expect_events("dcba");
}

/* Each is 140 kB, in minutes and again in quarters. */
static void record_quarters(int64_t from_ms, int count, float value) {
    for (int i = 0; i < count; i++) {
        poll_all(from_ms + i * 15 * MINUTE, "TE-1", value, value, value, ADDRESS_MAX);
        if (i % 5 == 4 || i == count - 1)
            assert_true(history_save(&history, -1));
    }
}

TEST(a_boot_in_1970_hides_no_day_whose_minutes_have_gone) {
    record_quarters(START, 35, 1);
    poll_one(1000, 2);
    assert_true(history_save(&history, -1));
    restart(LIMIT);
    assert_int_equal(read_named("TE-1", START, START + DAY).seconds, 35);
    assert_int_equal(trend.points[0].length_ms, 15 * MINUTE);
    assert_int_equal(trend.points[34].length_ms, MINUTE);
    assert_int_equal(history_state(&history).oldest_ms, START);
}

TEST(a_full_history_keeps_what_was_recorded_last_whatever_the_clock_does) {
    record_quarters(START + 3000 * DAY, 50, 1);
    const int64_t starts[] = {START, DAY};
    for (size_t i = 0; i < ARRAY_LENGTH(starts); i++) {
        record_quarters(starts[i], 10, 2);
        assert_int_equal(read_named("TE-1", starts[i], starts[i] + DAY).seconds, 10);
        assert_int_equal(trend.points[0].length_ms, MINUTE);
    }
}

static off_t file_size(void) {
    struct stat status;
    assert_int_equal(stat(history.path, &status), 0);
    return status.st_size;
}

TEST(the_oldest_goes_at_the_limit_and_when_that_is_lowered) {
    const int quarters = 90; /* 13 MB, and as much again in minutes */
    restart(2 * LIMIT);
    for (int i = 0; i < quarters; i++)
        poll_all(START + i * 15 * MINUTE, "TE-1", (float)i, (float)i, (float)i, ADDRESS_MAX);
    assert_true(history_save(&history, -1));
    restart(LIMIT);
    expect(START, START + DAY, 0, (float)(quarters - 1) / 2, (float)quarters - 1);
    assert_int_equal(trend.points[0].length_ms, 15 * MINUTE); /* its minutes have gone */
    assert_true(file_size() > LIMIT);

    assert_true(history_save(&history, -1));
    restart(LIMIT);
    assert_in_range(file_size(), LIMIT / 2, LIMIT - 9000000);
    struct extremes left = read_named("TE-1", START, START + DAY).extremes;
    assert_true(left.lowest > 0 && left.highest == (float)quarters - 1);
    assert_int_equal(trend.count, quarters - (int)left.lowest);
}

TEST(a_chattering_input_pushes_out_only_its_own_events) {
    events_add(&history, &(struct stored_event){START, 4, 1, 2, "alarm", "TE-2", "open", NULL},
               NULL);
    for (int i = 1; i <= 4500; i++)
        events_add(&history,
                   &(struct stored_event){START + i, 4, 1, 1, "alarm", "TE-1", "high", NULL}, NULL);
    assert_true(history_save(&history, -1));
    json_auto_t *digest = events_digest(
        &history,
        &(struct event_filter){.to_ms = START + DAY, .priority = 7, .search = "", .limit = 9});
    assert_int_equal(integer_at(json_array_get(digest, 0), "count"), 3999);
    assert_int_equal(integer_at(json_array_get(digest, 0), "time_ms"), START + 4500);
    assert_string_equal(text_at(json_array_get(digest, 1), "text"), "open");
}

static void poll_flags(int64_t time_ms, const char *label, uint16_t flags) {
    struct poll_result *poll = calloc(1, sizeof *poll + sizeof poll->rows[0]);
    *poll = (struct poll_result){time_ms, 1};
    poll->rows->address = 1;
    for (unsigned i = 0; i < INPUT_COUNT; i++)
        summary_row_put(
            poll->rows, i,
            (struct summary){
                {1, 1, i + 1 == INPUT_COUNT ? flags : 0}, 1, 1, summary_name(label, "C")});
    recent_add(&recent, poll);
    history_add_recent(&history, &recent, &next_poll);
}

TEST(each_name_keeps_the_flags_of_its_filters) {
    poll_flags(START, "TE-1", VALUE_ON_BACKUP);
    poll_flags(START + 1000, "TE-1", VALUE_HIGH);
    poll_flags(START + 2000, "TE-2", VALUE_HELD_BACK);
    assert_true(history_save(&history, -1));
    restart(LIMIT);
    assert_int_equal(read_named("TE-1", START, START + DAY).extremes.flags,
                     VALUE_ON_BACKUP | VALUE_HIGH);
    assert_int_equal(read_named("TE-2", START, START + DAY).extremes.flags, VALUE_HELD_BACK);
}

TEST(a_stored_row_grows_only_for_the_flags_of_filters) {
    struct summary_row row = {0};
    uint8_t bytes[STORED_ROW_SIZE_MAX];
    for (unsigned i = 0; i < 8; i++)
        summary_row_put(&row, i, (struct summary){{1, 1, VALUE_OPEN}, 1, 1, 1});
    assert_int_equal(summary_row_encode(&row, bytes), 8 * 17);
    summary_row_put(&row, 0, (struct summary){{1, 1, VALUE_ON_BACKUP}, 1, 1, 1});
    summary_row_put(&row, 5, (struct summary){{1, 1, VALUE_HELD_BACK}, 1, 1, 1});
    assert_int_equal(summary_row_encode(&row, bytes), 8 * 17 + 8);
    assert_memory_equal(&bytes[136], "\x01\x08\0\0\0\0\0\0", 8);
}

#define HISTORY_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        HISTORY_TEST(a_spike_shows_at_every_length_of_chart),
        HISTORY_TEST(a_power_cut_loses_only_the_minute_under_way),
        HISTORY_TEST(a_restart_within_a_minute_hides_nothing_from_before_it),
        HISTORY_TEST(a_clock_that_steps_deletes_nothing),
        HISTORY_TEST(another_tag_on_the_input_has_its_own_trend),
        HISTORY_TEST(each_name_keeps_its_spike_however_often_it_changes_in_an_interval),
        HISTORY_TEST(the_latest_name_of_each_input_outlasts_a_restart),
        HISTORY_TEST(each_name_keeps_the_flags_of_its_filters),
        HISTORY_TEST(a_stored_row_grows_only_for_the_flags_of_filters),
        HISTORY_TEST(a_full_disk_loses_nothing),
        HISTORY_TEST(events_that_can_wait_no_longer_are_counted),
        HISTORY_TEST(a_file_that_opens_late_gets_each_event_once),
        HISTORY_TEST(a_zeroed_page_never_passes_for_an_absence),
        HISTORY_TEST(a_deleted_or_emptied_file_is_begun_anew),
        HISTORY_TEST(a_deleted_log_loses_nothing),
        HISTORY_TEST(a_file_that_is_moved_away_is_whole_and_so_is_one_that_takes_its_place),
        HISTORY_TEST(events_stay_in_the_order_of_recording_whatever_the_clock_does),
        HISTORY_TEST(a_boot_in_1970_hides_no_day_whose_minutes_have_gone),
        HISTORY_TEST(a_full_history_keeps_what_was_recorded_last_whatever_the_clock_does),
        HISTORY_TEST(the_oldest_goes_at_the_limit_and_when_that_is_lowered),
        HISTORY_TEST(a_chattering_input_pushes_out_only_its_own_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
