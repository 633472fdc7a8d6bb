#include "inquiry.h"

void inquiry_conclude(struct inquiry *inquiry, struct fault fault)
{
    struct fault *copy = g_new(struct fault, 1);
    *copy = fault;
    g_ptr_array_add(inquiry->faults, copy);
}

static void free_fault(void *data)
{
    struct fault *fault = data;
    g_free(fault->title);
    g_free(fault->evidence);
    g_free(fault);
}

static void report_secrets(struct inquiry *inquiry, const struct device *device,
                           const struct evidence *frames)
{
    if (frames->count == 0) {
        return;
    }
    struct fault fault = {"clear-secrets", device, .frames = *frames};
    fault.title = device != NULL ? g_strdup_printf("Secrets of %s cross the bus in clear",
                                                   words_for_device(device).text)
                                 : g_strdup("Secrets are broadcast in clear");
    fault.evidence = g_strdup_printf("A key or password could be read in %s. Its value is left "
                                     "out of this report, but it is in the recording.",
                                     words_for_count(frames->count, "frame").text);
    fault.advice = "Anyone who can reach the cable can read it. Protect the cable, set keys before "
                   "a device is installed, and keep the recording private.";
    inquiry_conclude(inquiry, fault);
}

static void find_clear_secrets(struct inquiry *inquiry)
{
    for (size_t i = 0; i < inquiry->suspect_count; i++) {
        const struct device *device = inquiry->suspects[i].device;
        report_secrets(inquiry, device, &device->secrets);
    }
    report_secrets(inquiry, NULL, &inquiry->survey->ownerless_secrets);
}

static void find_gaps(struct inquiry *inquiry)
{
    const struct evidence *gaps = &inquiry->survey->gaps;
    if (gaps->count == 0) {
        return;
    }
    struct fault fault = {"recording-gaps", .frames = *gaps};
    fault.title = g_strdup("The recording has gaps");
    fault.evidence = g_strdup_printf("The recorder lost bytes or its adapter %s. Errors and "
                                     "time-outs at those places need not be the fault of the bus.",
                                     words_for_count(gaps->count, "time").text);
    fault.advice = "Check the adapter's USB cable, and record to a faster disk.";
    inquiry_conclude(inquiry, fault);
}

GPtrArray *diagnose(const struct survey *survey)
{
    g_autoptr(GPtrArray) devices = survey_devices(survey);
    struct inquiry inquiry = {
        .survey = survey,
        .suspects = g_new0(struct suspect, devices->len),
        .suspect_count = devices->len,
        .faults = g_ptr_array_new_with_free_func(free_fault),
    };
    for (size_t i = 0; i < devices->len; i++) {
        inquiry.suspects[i].device = devices->pdata[i];
    }
    if (!find_nothing_decodes(&inquiry)) {
        find_wrong_format(&inquiry);
        find_silent_devices(&inquiry);
        find_shared_addresses(&inquiry);
        find_errors(&inquiry);
        find_missed_replies(&inquiry);
        find_stray_bytes(&inquiry);
    }
    find_clear_secrets(&inquiry);
    find_gaps(&inquiry);
    g_free(inquiry.suspects);
    return inquiry.faults;
}
