#pragma once

#include "cli/command.h"

/* For people, or as members of a JSON object. */
void print_device(const tw_device_info *info);
