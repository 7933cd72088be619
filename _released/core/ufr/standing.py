from ....core.ufr.standing import PublishedUfrs

Standing = PublishedUfrs
